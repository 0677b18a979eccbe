import * as z from 'zod';

export const pageSettingsSchema = z.strictObject({
  locked: z
    .boolean()
    .default(false)
    .describe('`true` refuses every change from the page. What it has set so far stays in use.'),
  max_power_percent: z
    .int()
    .min(10)
    .max(100)
    .default(100)
    .describe("The ceiling of the page's power limit, as a share of each motor's travel. Not for aircraft."),
});
