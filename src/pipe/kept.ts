/** What an agent leaves with the guard for the next agent. It lasts as long as the guard, and is never stored. */
import * as z from 'zod/mini';

const limitKeys = {
  /** By sensor id: the levels that it has reached and not yet cooled from. */
  heat: z.record(z.string(), z.strictObject({ warning: z.boolean(), limit: z.boolean() })),
  /** By channel: the share of its travel that derating leaves it. */
  travel: z.record(z.string(), z.number().check(z.minimum(0), z.maximum(1))),
};

const placeKeys = { lat: z.number(), lon: z.number() };

/** To keep something more, add a field here and call `context.keeper.keep`. The first agent finds none of them. */
export const keptSchema = z.partial(
  z.strictObject({
    ...limitKeys,
    /** The same for the battery. */
    battery: z.partial(z.strictObject(limitKeys)),
    /** How often the board's undervoltage alarm has come on. */
    dips: z.int().check(z.minimum(0)),
    position: z.partial(
      z.strictObject({
        /** The arming point. It is `wanted` from an arming with no fix until the first fix. */
        home: z.union([
          z.strictObject({ ...placeKeys, late: z.exactOptional(z.literal(true)) }),
          z.literal('wanted'),
        ]),
        last: z.strictObject({ ...placeKeys, atMs: z.number() }),
      }),
    ),
    /** Someone has pressed Stop, and nobody has armed since. */
    stopHolds: z.boolean(),
    /** A script has connected, and whether a person has locked scripts out since. */
    scripts: z.enum(['allowed', 'barred']),
  }),
);

export type Kept = z.output<typeof keptSchema>;
