import * as z from 'zod';

export const linkSchema = z.strictObject({
  timeout_ms: z
    .int()
    .min(50)
    .max(5000)
    .default(300)
    .describe('Failsafe begins after this long with no fresh frame.'),
  disarm_ms: z
    .int()
    .min(50)
    .max(60_000)
    .default(1500)
    .describe('After this long with no fresh frame, or in failsafe, only the pilot can start it again.'),
  plain_timeout_ms: z
    .int()
    .min(50)
    .max(60_000)
    .optional()
    .describe(
      'The failsafe time for plain peers. Unset, their values hold, and a vehicle with a throttle refuses them.',
    ),
});
