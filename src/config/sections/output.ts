import * as z from 'zod';
import type { Channel } from '../../protocol/vehicle.ts';
import type { Problem } from '../problem.ts';

export const outputSchema = z.strictObject({
  driver: z.enum(['auto', 'pigpio']).default('auto').describe('What makes the pulses.'),
});

export type OutputConfig = z.output<typeof outputSchema>;

/** What this driver asks of the channels. */
export function checkOutput(_output: OutputConfig, channels: readonly Channel[]): Problem[] {
  return channels
    .filter(({ pin }) => pin === undefined || pin > 31)
    .map(({ name }) => ({ path: ['channels', name, 'pin'], message: 'needs a GPIO number from 0 to 31.' }));
}
