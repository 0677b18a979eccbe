import * as z from 'zod';

export const recordSchema = z.strictObject({
  enabled: z.boolean().default(false).describe('Records every drive, as `--record` does.'),
  max_mb: z
    .number()
    .min(0.05)
    .max(4096)
    .default(64)
    .describe('The most that recordings may take. The oldest part goes first.'),
});
