import * as z from 'zod';
import type { Channel } from '../../protocol/vehicle.ts';
import type { Problem } from '../problem.ts';

export const sensorsSchema = z.record(z.string(), z.strictObject({}));

export type SensorsConfig = z.output<typeof sensorsSchema>;

export function checkSensors(_sensors: SensorsConfig, _channels: readonly Channel[]): Problem[] {
  return [];
}
