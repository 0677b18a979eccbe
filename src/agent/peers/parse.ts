/** Everything that a peer sends comes through here. What does not fit is junk, and gives undefined. */
import * as z from 'zod/mini';
import { applyPatch, type Patch } from '../../protocol/compact.ts';
import { fromBrowserKeyCode, fromLinuxCode } from '../../protocol/keys.ts';
import { type Command, type Frame, type PeerMessage, STOP_CAUSES } from '../../protocol/messages.ts';
import { AXES, type Vehicle } from '../../protocol/vehicle.ts';

const count = z.int().check(z.minimum(0));
const keyCode = z.string().check(z.regex(/^[A-Z]\w{0,23}$/));
const counts = z.optional(z.record(keyCode, count));
const axis = z.optional(z.number().check(z.minimum(-1), z.maximum(1)));
const axisShape = Object.fromEntries(AXES.map((name) => [name, axis]));
const levers = z.optional(z.array(z.enum(AXES)).check(z.maxLength(AXES.length)));
const MAX_SWITCHES = 64;
const switches = z.optional(
  z
    .record(z.string().check(z.maxLength(64)), count)
    .check(z.refine((each) => Object.keys(each).length <= MAX_SWITCHES)),
);

const peerMessageRules = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('frame'),
    seq: count,
    tick: z.number(),
    held: z.optional(z.array(keyCode).check(z.maxLength(64))),
    pulls: z.optional(z.record(keyCode, z.number().check(z.minimum(0), z.maximum(1)))),
    presses: counts,
    repeats: counts,
    axes: z.optional(z.object(axisShape)),
    levers,
    masked: z.catch(z.optional(z.boolean()), true),
    picture: z.catch(z.optional(z.number()), undefined),
    arm: z.optional(count),
    retake: z.catch(z.optional(count), undefined),
    stop: z.optional(count),
    // A stop with an unknown cause still counts.
    why: z.catch(z.optional(z.enum(STOP_CAUSES)), undefined),
    // A script that cannot say when it gave its command is still a script, and the command has lapsed.
    script: z.catch(z.optional(z.number()), 0),
    switches,
    allow: z.catch(z.optional(count), undefined),
  }),
  z.object({ type: z.literal('trim'), channel: z.string(), us: z.int() }),
  z.object({ type: z.literal('power'), percent: z.int().check(z.minimum(1), z.maximum(100)) }),
]);
/** The same rules as one function. Walking the schema took as long as all else that a frame needs. */
const peerMessage = z.compile(peerMessageRules, { strict: true });

const stockMessage = z.union([
  z.object({ keycodes: z.array(z.int()).check(z.maxLength(64)) }),
  // Device orientation and motion steer nothing, but show that the page is there.
  z.object({ do: z.object({}) }),
  z.object({ dm: z.object({}) }),
]);

/** Strict, since a mistyped name would otherwise move only some of what was meant, or take a lever for a stick. */
const command = z.strictObject({ axes: z.optional(z.strictObject(axisShape)), levers, switches });

function json(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function parsePeerMessage(text: string): PeerMessage | undefined {
  return peerMessage.safeParse(json(text)).data;
}

/** Counts add up over compact frames, so their number needs a limit of its own. */
const MAX_COUNTED_KEYS = 256;

/** The whole frame that a compact one makes of the one before. */
export function parseCompactFrame(text: string, before: Frame | undefined): Frame | undefined {
  const message = json(text);
  if (!Array.isArray(message)) return undefined;
  const [seq, tick, patch] = message as unknown[];
  if (!Number.isSafeInteger(seq) || (seq as number) < 0 || typeof tick !== 'number') return undefined;
  if (patch !== undefined && (typeof patch !== 'object' || patch === null)) return undefined;
  const whole = applyPatch((before ?? {}) as Patch, (patch ?? {}) as Patch);
  whole.type = 'frame';
  whole.seq = seq;
  whole.tick = tick;
  // What the last frame held has been checked already.
  if (patch === undefined) return whole as unknown as Frame;
  const frame = peerMessage.safeParse(whole).data as Frame | undefined;
  const tooMany = [frame?.presses, frame?.repeats, frame?.pulls].some(
    (each = {}) => Object.keys(each).length > MAX_COUNTED_KEYS,
  );
  return tooMany ? undefined : frame;
}

/** The keys in a plain peer's message: a bare browser key code, or the UV4L page's JSON. */
export function parsePlainMessage(text: string): string[] | undefined {
  const trimmed = text.trim();
  if (/^\d+$/.test(trimmed)) {
    const key = fromBrowserKeyCode(Number(trimmed));
    return key ? [key] : [];
  }
  if (!trimmed.startsWith('{')) return undefined;
  const message = stockMessage.safeParse(json(trimmed)).data;
  if (!message) return undefined;
  return 'keycodes' in message ? message.keycodes.flatMap((code) => fromLinuxCode(code) ?? []) : [];
}

/** A plain peer's axes and switches. One bad name or value makes the whole message junk. */
export function parseCommand(text: string, { controls }: Vehicle): Command | undefined {
  const message = command.safeParse(json(text)).data;
  if (!message?.axes && !message?.switches) return undefined;
  const exists = ([name, position]: [string, number]): boolean =>
    controls.some(
      (each) => each.name === name && each.mode === 'switch' && position < each.positionsUs.length,
    );
  return Object.entries(message.switches ?? {}).every(exists) ? message : undefined;
}
