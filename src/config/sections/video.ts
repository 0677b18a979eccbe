import * as z from 'zod';
import type { Problem } from '../problem.ts';

export const videoSchema = z.strictObject({
  source: z.enum(['auto', 'off']).default('auto').describe('Where the picture comes from.'),
});

export type VideoConfig = z.output<typeof videoSchema>;

export function checkVideo(_video: VideoConfig): Problem[] {
  return [];
}
