import * as z from 'zod';
import type { OutputConfig } from './output.ts';

export const positionSchema = z
  .strictObject({
    source: z
      .enum(['auto', 'gpsd', 'off'])
      .default('auto')
      .describe(
        "`auto` is gpsd if a key below is set, or else the flight controller's GPS on `crsf` and `msp`.",
      ),
    host: z
      .string()
      .regex(/^[\w.:-]{1,253}$/)
      .meta({ title: 'a host name or an IP address' })
      .optional()
      .describe('Where gpsd runs. By default `127.0.0.1`.'),
    port: z.int().min(1).max(65_535).optional().describe("gpsd's port. By default 2947."),
    device: z
      .string()
      .regex(/^[!-~]{1,128}$/)
      .meta({ title: 'a receiver as gpsd names it, such as "/dev/ttyACM0"' })
      .optional()
      .describe('The one receiver to believe. By default, whichever has a fix.'),
  })
  .describe('Where [the position](sensors.md#position) comes from.');

export type PositionConfig = z.output<typeof positionSchema>;

export function positionSource({
  position: { source, host, port, device },
  output,
}: {
  position: PositionConfig;
  output: OutputConfig;
}): 'gpsd' | 'controller' | undefined {
  if (source === 'off') return undefined;
  if (source === 'gpsd' || (host ?? port ?? device) !== undefined) return 'gpsd';
  return output.driver === 'crsf' || output.driver === 'msp' ? 'controller' : undefined;
}
