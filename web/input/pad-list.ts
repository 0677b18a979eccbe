/** Every device that the browser lists, and which of them is in the pilot's hands. */
import { Pad } from './pad.ts';

/** A stick under a thumb trembles, so its readings do not stand still for this long. */
const FROZEN_MS = 250;

function connectedPads(): Gamepad[] {
  try {
    return [...navigator.getGamepads()].filter((pad): pad is Gamepad => !!pad && pad.connected !== false);
  } catch {
    // It is missing, or forbidden on this page.
    return [];
  }
}

export class PadList {
  pads: Pad[] = [];
  /** The pad that armed, or was the first to be used in this drive. It can always take control back. */
  owner: Pad | undefined;
  private polledAtMs = 0;
  private arrived: Pad[] = [];

  refresh(nowMs: number): void {
    const known = this.pads;
    this.polledAtMs = nowMs;
    this.pads = connectedPads().map((gamepad) => {
      const pad =
        known.find(({ index, id }) => index === gamepad.index && id === gamepad.id) ??
        new Pad(gamepad, nowMs);
      pad.see(gamepad, nowMs);
      return pad;
    });
    this.arrived = this.pads.filter((pad) => !known.includes(pad));
    for (const pad of this.pads) pad.stale ||= this.hasReturned(pad);
    if (this.owner && !this.has(this.owner)) this.owner = undefined;
  }

  /** For a pad that was unplugged: one that takes its index before the next poll is another pad. */
  forget(index: number): void {
    this.pads = this.pads.filter((pad) => pad.index !== index);
  }

  has(pad: Pad): boolean {
    return this.pads.includes(pad) && !pad.stale;
  }

  /** The pad to follow from now on. */
  choose(current: Pad | undefined, driving: boolean): Pad | undefined {
    const present = this.pads.filter((pad) => !pad.stale);
    const usable = present.filter(({ kind }) => kind !== 'unknown');
    const touched = usable.filter(({ isTouched }) => isTouched);
    const inUse = current && touched.includes(current) ? current : undefined;
    const taker = touched.find((pad) => pad === this.owner) ?? inUse ?? touched[0];
    if (taker && (taker === current || !driving || this.mayTakeOver(taker, current))) {
      if (!driving || !this.owner) this.owner = taker;
      return taker;
    }
    const newRadio = driving ? undefined : this.arrived.find(({ kind }) => kind === 'radio');
    if (newRadio) return newRadio;
    if (current && usable.includes(current)) return current;
    return usable.sort((a, b) => a.deflection - b.deflection)[0] ?? current ?? present[0];
  }

  private mayTakeOver(pad: Pad, current: Pad | undefined): boolean {
    // A radio's levers stay where they are, so it never looks idle, and could be anywhere when it takes over.
    if (pad.kind === 'radio' || current?.kind === 'radio') return false;
    return pad === this.owner || !this.owner || !current?.isHeld;
  }

  /** Whether its readings froze away from rest, and a device of the same name has been listed since. */
  private hasReturned(pad: Pad): boolean {
    if (this.polledAtMs - pad.changedAtMs < FROZEN_MS || (pad.kind !== 'radio' && !pad.isHeld)) return false;
    return this.pads.some(
      ({ id, listedAtMs }) => id === pad.id && listedAtMs > pad.listedAtMs && listedAtMs >= pad.changedAtMs,
    );
  }
}
