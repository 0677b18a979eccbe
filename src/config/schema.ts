/** The one source of the config's types, defaults, error texts, JSON Schema and reference page. */
import * as z from 'zod';
import { KIT_NAMES } from './kits.ts';
import { PRESET_NAMES } from './presets.ts';
import { batterySchema } from './sections/battery.ts';
import { channelSchema, inputSchema, name } from './sections/channels.ts';
import { linkSchema } from './sections/link.ts';
import { serverSchema, uv4lSchema, webrtcSchema } from './sections/network.ts';
import { outputSchema } from './sections/output.ts';
import { positionSchema } from './sections/position.ts';
import { recordSchema } from './sections/record.ts';
import { remoteSchema } from './sections/remote.ts';
import { sensorsSchema } from './sections/sensors.ts';
import { pageSettingsSchema } from './sections/settings.ts';
import { videoSchema } from './sections/video.ts';

export const settingsSchema = z.strictObject({
  preset: z.enum(PRESET_NAMES).default('classic').describe('The channels and keys to start from.'),
  kit: z
    .enum(KIT_NAMES)
    .optional()
    .describe("A robot kit. It brings the `tank` preset's controls, and its own driver, pins and channels."),
  aircraft: z
    .boolean()
    .optional()
    .describe(
      'Whether it flies, so that a blip or a lost focus keeps its throttle. True by default for `quad`, and for `classic` on `crsf` or `msp`.',
    ),
  channels: z
    .record(name, channelSchema)
    .default({})
    .describe(
      "One servo, ESC or H-bridge each. A table adjusts the preset's channel of that name, or adds a new one.",
    ),
  inputs: z
    .record(name, inputSchema)
    .default({})
    .describe("Controls with no output of their own, for use in a channel's `mix`."),
  output: outputSchema.prefault({}),
  link: linkSchema.prefault({}),
  server: serverSchema.prefault({}),
  webrtc: webrtcSchema.prefault({}),
  remote: remoteSchema.optional(),
  uv4l: uv4lSchema.prefault({}),
  video: videoSchema.prefault({}),
  sensors: sensorsSchema.default({}),
  battery: batterySchema.optional(),
  position: positionSchema.prefault({}),
  record: recordSchema.prefault({}),
  settings: pageSettingsSchema.prefault({}),
});

export type Settings = z.output<typeof settingsSchema>;

export type JsonSchema = z.core.JSONSchema.JSONSchema;

export function jsonSchema(): JsonSchema {
  return z.toJSONSchema(settingsSchema, { io: 'input', target: 'draft-7' });
}
