/**
 * Shares the link between control, the pilot's picture and the watchers', in that order. No I/O and no clock.
 * The lead viewer, who is the pilot if the pilot watches, measures the whole uplink and sets the encoder's rate.
 */
import { Bucket } from './bucket.ts';
import type { Feedback } from './rtcp.ts';
import { Stream } from './stream.ts';
import { Viewer, type ViewerPeer } from './viewer.ts';

/** With ticks this much later than usual, no video is sent until they are prompt again. */
const BRAKE_LAG_MS = 85;
/** A pilot who has been gone this long no longer holds up the others. */
const PILOT_GONE_MS = 3000;
const BRAKE_CHECK_MS = 5;
/** A control message waits for no more than this many packets. */
const PACKETS_A_TURN = 12;
/** Of the stream's own rate: its headers, and room for a keyframe. */
const HEADROOM = 1.15;

export interface UplinkHost {
  pilotLagMs(nowMs: number): number;
  /** The budget from which the encoder gives its full rate. Nothing for one that cannot be told. */
  neededKbps(): number | undefined;
  /** Returns whether one is on its way. */
  askForKeyframe(forLead: boolean, urgent: boolean, nowMs: number): boolean;
}

export class Uplink {
  readonly stream = new Stream();
  lead: Viewer | undefined;
  /** In the order that they came. */
  private readonly viewers: Viewer[] = [];
  private readonly spare = new Bucket(20);
  /** Watchers take turns to go first. */
  private turn = 0;

  constructor(private readonly host: UplinkHost) {}

  get count(): number {
    return this.viewers.length;
  }

  get limited(): 'all' | 'watchers' | undefined {
    if (this.isNarrow(this.lead)) return 'all';
    return this.count > 1 && this.spareKbps < (this.count - 1) * this.stream.kbps ? 'watchers' : undefined;
  }

  add(peer: ViewerPeer): Viewer {
    const viewer = new Viewer(this.stream, peer);
    this.viewers.push(viewer);
    this.chooseLead();
    return viewer;
  }

  remove(viewer: Viewer): void {
    const index = this.viewers.indexOf(viewer);
    if (index !== -1) this.viewers.splice(index, 1);
    this.chooseLead();
  }

  hear(viewer: Viewer, feedback: Feedback, nowMs: number): void {
    if (feedback.kind !== 'keyframe') viewer.hear(feedback, this.neededKbps, nowMs);
    else if (!this.host.askForKeyframe(viewer === this.lead, false, nowMs)) this.rescue(viewer, nowMs);
  }

  /** Call this a few times a second. Returns whether someone needs a keyframe that the source will not give. */
  review(nowMs: number): boolean {
    this.chooseLead();
    if (this.stream.keysComeOften(nowMs)) return false;
    return this.viewers.filter((viewer) => viewer.cursor.stranded && !this.rescue(viewer, nowMs)).length > 0;
  }

  /** Sends what is due. Returns how long until the next call; Infinity waits for a frame or a report. */
  pump(nowMs: number): number {
    const { lead } = this;
    const pilotLagMs = this.host.pilotLagMs(nowMs);
    const braked = pilotLagMs > BRAKE_LAG_MS && pilotLagMs < PILOT_GONE_MS;
    let packets = 0;
    let soonestMs = Number.POSITIVE_INFINITY;
    for (const viewer of this.inTurn()) {
      const narrow = this.isNarrow(viewer);
      const held = braked || viewer.peer.lagMs(nowMs) > BRAKE_LAG_MS;
      for (;;) {
        const waitMs = this.waitMs(viewer, narrow, held, nowMs);
        soonestMs = Math.min(soonestMs, waitMs || soonestMs);
        if (waitMs > 0) break;
        if (++packets > PACKETS_A_TURN) return 0;
        const bytes = viewer.sendOne(narrow, nowMs);
        if (!lead || viewer === lead) continue;
        lead.unreportedBytes += bytes;
        this.spare.spend(bytes);
      }
    }
    this.turn++;
    return soonestMs;
  }

  private get neededKbps(): number {
    return this.host.neededKbps() ?? this.stream.kbps * HEADROOM;
  }

  private get spareKbps(): number {
    const { lead } = this;
    return !lead || this.isNarrow(lead) ? 0 : Math.max(0, lead.rate.kbps - this.stream.kbps * HEADROOM);
  }

  private isNarrow(viewer: Viewer | undefined): boolean {
    if (!viewer) return false;
    return viewer.rate.provenKbps < this.neededKbps || (viewer !== this.lead && this.limited !== undefined);
  }

  private waitMs(viewer: Viewer, narrow: boolean, held: boolean, nowMs: number): number {
    const isLead = viewer === this.lead;
    // A watcher's probe would take room that the lead may need.
    const ownMs = viewer.waitMs(narrow, isLead, nowMs);
    if (ownMs === Number.POSITIVE_INFINITY) return ownMs;
    if (held) return BRAKE_CHECK_MS;
    return isLead ? ownMs : Math.max(ownMs, this.spare.waitMs(this.spareKbps, nowMs));
  }

  private inTurn(): Viewer[] {
    const others = this.viewers.filter((viewer) => viewer !== this.lead);
    const first = this.turn % Math.max(1, others.length);
    return [...(this.lead ? [this.lead] : []), ...others.slice(first), ...others.slice(0, first)];
  }

  private chooseLead(): void {
    const top = Math.max(...this.viewers.map(({ peer }) => peer.rank()));
    this.lead = this.viewers.find(({ peer }) => peer.rank() === top);
  }

  /** Gets a picture to a viewer that cannot decode. Returns whether one is on its way. */
  private rescue(viewer: Viewer, nowMs: number): boolean {
    if (!this.isNarrow(viewer) && viewer.cursor.replay(nowMs)) return true;
    return this.stream.keysComeOften(nowMs) || this.host.askForKeyframe(viewer === this.lead, true, nowMs);
  }
}
