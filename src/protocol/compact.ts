/**
 * The compact form of frames and ticks. A message holds only what has changed since one that the other end is known
 * to have, as a JSON merge patch (RFC 7386). A change is repeated until then, so a lost message still costs nothing.
 */

/** The data channel's `protocol` that asks for it. */
export const COMPACT = 'compact-1';

export type Patch = Record<string, unknown>;
export type CompactFrame = [seq: number, tick: number, patch?: Patch];
/** A tick alone is a probe on a link that has stopped answering. */
export type CompactTick = [tick: number, ack?: number | null, heldMs?: number | null, patch?: Patch];

function isTable(value: unknown): value is Patch {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  return Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((each, i) => each === b[i]);
}

/** The sender's side: each field's value, and when it last changed. */
export class Changes {
  private readonly fields = new Map<string, { value: unknown; at: number } | Changes>();

  /** `at` never falls. Arrays must not be changed in place later. */
  update(state: object, at: number): void {
    const values = state as Patch;
    for (const name of this.fields.keys()) if (!(name in values)) this.set(name, undefined, at);
    for (const name in values) this.set(name, values[name], at);
  }

  /** What has changed after `at`, if anything. */
  since(at: number): Patch | undefined {
    let patch: Patch | undefined;
    for (const [name, field] of this.fields) {
      const value =
        field instanceof Changes ? field.since(at) : field.at > at ? (field.value ?? null) : undefined;
      if (value === undefined) continue;
      patch ??= {};
      patch[name] = value;
    }
    return patch;
  }

  private set(name: string, value: unknown, at: number): void {
    const field = this.fields.get(name);
    if (field instanceof Changes) {
      field.update(value ?? {}, at);
    } else if (isTable(value)) {
      this.fields.set(name, new Changes());
      this.set(name, value, at);
    } else if (!isSame(field?.value, value)) {
      this.fields.set(name, { value, at });
    }
  }
}

/** The receiver's side. No message has tables more than one deep. */
export function applyPatch(state: Patch, patch: Patch, depth = 1): Patch {
  const next: Patch = {};
  for (const name in state) if (patch[name] !== null) next[name] = state[name];
  for (const name in patch) {
    const value = patch[name];
    // To set that name would be to replace the prototype.
    if (value === null || name === '__proto__') continue;
    const old = state[name];
    next[name] = depth > 0 && isTable(value) ? applyPatch(isTable(old) ? old : {}, value, depth - 1) : value;
  }
  return next;
}
