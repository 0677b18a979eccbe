import * as z from 'zod';
import type { Problem } from '../problem.ts';

const word = z
  .string()
  .regex(/^[^\0]*$/)
  .meta({ title: 'text without a NUL character' });
const command = z.array(word).min(1).optional();

export const videoSchema = z.strictObject({
  source: z
    .enum(['auto', 'off', 'test', 'rpicam', 'v4l2', 'command'])
    .default('auto')
    .describe('Where the picture comes from. `auto` finds a camera; in bench mode it prefers `test`.'),
  width: z
    .int()
    .min(160)
    .max(1920)
    .optional()
    .describe('In pixels, with `height`. By default 1280 for `rpicam`, 640 for `v4l2` and 960 for `test`.'),
  height: z
    .int()
    .min(120)
    .max(1080)
    .optional()
    .describe('By default 720 for `rpicam`, 480 for `v4l2` and 540 for `test`.'),
  fps: z.int().min(5).max(120).default(30).describe('Frames a second.'),
  bitrate_kbps: z
    .int()
    .min(100)
    .max(20_000)
    .default(2000)
    .describe('The most that each viewer costs, in kbit/s. It falls by itself on a narrow link.'),
  max_age_ms: z
    .int()
    .min(200)
    .max(10_000)
    .optional()
    .describe(
      "Every motor rests while the pilot's picture is older than this, or missing. Not for aircraft.",
    ),
  start_timeout_ms: z
    .int()
    .min(1000)
    .max(120_000)
    .default(10_000)
    .describe('How long a camera may take over its first frame before it is started again.'),
  upside_down: z.boolean().default(false).describe("Turns a camera's picture by 180°."),
  device: z
    .string()
    .regex(/^\/[^\0]+$/)
    .meta({ title: 'a path such as "/dev/video0"' })
    .optional()
    .describe('The `v4l2` camera. By default the first USB camera.'),
  command: command.describe(
    'For `source = "command"`: a program and its arguments. It writes Annex B H.264 to stdout.',
  ),
  player: command.describe(
    "A program and its arguments. It reads the pilot's camera and microphone as WebM on stdin. Off by default.",
  ),
});

export type VideoConfig = z.output<typeof videoSchema>;

export function checkVideo(video: VideoConfig, aircraft: boolean): Problem[] {
  const problems: Problem[] = [];
  const refuse = (key: keyof VideoConfig, message: string): void => {
    problems.push({ path: ['video', key], message });
  };
  if (video.max_age_ms !== undefined && aircraft)
    refuse('max_age_ms', "would close an aircraft's throttle in flight. Remove it.");
  if (video.max_age_ms !== undefined && video.source === 'off')
    refuse('max_age_ms', 'would keep every motor at rest, since video is off. Remove one of the two.');
  if (video.source === 'command' && !video.command)
    refuse('command', 'is missing. source = "command" needs a list such as ["my-camera", "--h264"].');
  if (video.command && video.source !== 'command' && video.source !== 'off')
    refuse('command', `is not used by source "${video.source}". Add source = "command", or remove it.`);
  if (video.device && !['auto', 'v4l2', 'off'].includes(video.source))
    refuse('device', `is not used by source "${video.source}". Use source = "v4l2", or remove it.`);
  for (const key of ['command', 'player'] as const) {
    if (video[key]?.[0]?.trim() === '') refuse(key, 'starts with an empty word. Put the program first.');
  }
  if ((video.width === undefined) !== (video.height === undefined))
    refuse(video.width ? 'height' : 'width', 'is missing. Give both width and height, or neither.');
  for (const key of ['width', 'height'] as const) {
    if ((video[key] ?? 0) % 2 === 1) refuse(key, `${video[key]} is odd. H.264 needs an even number.`);
  }
  return problems;
}
