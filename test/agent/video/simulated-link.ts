/** The uplink, its viewers and an encoder on a clock that the test runs, behind links with a rate and a queue. */
import { Ladder } from '../../../src/agent/video/camera/ladder.ts';
import { Uplink } from '../../../src/agent/video/send/uplink.ts';

const ONE_WAY_MS = 20;
const FORMAT = { ssrc: 1, payloadType: 96, playoutDelayId: undefined, transportId: 3 };

export class Line {
  freeAtMs = 0;
  queueMs = 1500;
  constructor(public kbps: number) {}

  /** When it comes out, or null if the queue is full. */
  carry(bytes: number, nowMs: number) {
    if (this.freeAtMs - nowMs > this.queueMs) return null;
    this.freeAtMs = Math.max(this.freeAtMs, nowMs) + (8 * bytes) / this.kbps;
    return this.freeAtMs;
  }
}

export function simulate({ canTell = true } = {}) {
  const ladder = new Ladder(2000);
  const line = new Line(10_000);
  const viewers = [];
  let ticks: { sentMs: number; backMs: number }[] = [];
  let echoedMs = 0;
  const sim = {
    nowMs: 0,
    line,
    ladder,
    /** A page too busy to answer ticks. */
    busy: false,
    steps: 0,
    uplink: new Uplink({
      pilotLagMs: () => lagMs(),
      neededKbps: () => (canTell ? ladder.neededKbps : undefined),
      askForKeyframe: () => false,
    }),
    join(rank: number, own = new Line(1e6)) {
      const seen = {
        arrivals: new Map<number, number | null>(),
        reported: 65_000,
        frames: [],
        bytes: 0,
        viewer: undefined,
      };
      let newest = 65_000;
      const send = (packet: Buffer) => {
        const outMs = line.carry(packet.length + 44, sim.nowMs);
        const atMs = outMs === null ? null : own.carry(packet.length + 44, outMs);
        const n = newest + (((packet.readUInt16BE(2) - newest) << 16) >> 16);
        newest = Math.max(newest, n);
        seen.bytes += packet.length;
        if (seen.arrivals.has(n) || n < seen.reported) return;
        seen.arrivals.set(n, atMs === null ? null : atMs + ONE_WAY_MS);
        if (atMs !== null && packet[1] & 0x80)
          seen.frames.push(atMs + ONE_WAY_MS - packet.readUInt32BE(4) / 90);
      };
      seen.viewer = sim.uplink.add({
        format: FORMAT,
        firstSequence: 65_000,
        send,
        rank: () => rank,
        lagMs: () => (rank === 2 ? lagMs() : 0),
      });
      viewers.push(seen);
      return seen;
    },
    /** Returns the worst lag of the ticks, and what each viewer got. */
    run(ms: number) {
      for (const seen of viewers) Object.assign(seen, { frames: [], bytes: 0 });
      let worstLagMs = 0;
      for (const endMs = sim.nowMs + ms; sim.nowMs < endMs; sim.nowMs++) {
        step(sim.nowMs);
        worstLagMs = Math.max(worstLagMs, lagMs());
      }
      const got = viewers.map(({ frames, bytes }) => ({
        fps: (1000 * frames.length) / ms,
        ageMs: frames.sort((a, b) => a - b)[Math.floor(frames.length * 0.9)],
        kbps: (8 * bytes) / ms,
      }));
      return { worstLagMs, got };
    },
  };
  const lagMs = () => Math.max(0, sim.nowMs - echoedMs - 2 * ONE_WAY_MS);

  function report(seen, nowMs: number) {
    const known = [...seen.arrivals].findLast(([, atMs]) => atMs !== null && atMs + ONE_WAY_MS <= nowMs)?.[0];
    if (known === undefined) return;
    const first = seen.reported;
    const arrivalsMs = Array.from({ length: known - first + 1 }, (_, i) => seen.arrivals.get(first + i));
    for (; seen.reported <= known; seen.reported++) seen.arrivals.delete(seen.reported);
    // The viewer's clock is its own.
    sim.uplink.hear(
      seen.viewer,
      { kind: 'arrivals', first: first & 0xffff, arrivalsMs: arrivalsMs.map((ms) => ms && ms - 7e6) },
      nowMs,
    );
  }

  function step(nowMs: number) {
    if (nowMs % 20 === 0) {
      const outMs = line.carry(160, nowMs);
      if (outMs !== null) ticks.push({ sentMs: nowMs, backMs: outMs + 2 * ONE_WAY_MS });
    }
    if (!sim.busy) for (const { sentMs, backMs } of ticks) if (backMs <= nowMs) echoedMs = sentMs;
    ticks = ticks.filter(({ sentMs }) => sentMs > echoedMs);
    if (nowMs % 33 === 0) {
      const key = nowMs % 990 === 0;
      const bytes = Math.round(((ladder.step.kbps * 990) / 8 / 34) * (key ? 5 : 1));
      sim.uplink.stream.push({ nals: [Buffer.alloc(bytes, 1)], key }, nowMs);
    }
    if (nowMs % 70 === 0) for (const seen of viewers) report(seen, nowMs);
    if (nowMs % 100 === 0) {
      sim.uplink.review(nowMs);
      if (canTell)
        sim.steps += Number(
          ladder.follow(sim.uplink.lead.rate.provenKbps, { downMs: 1000, upMs: 3000 }, nowMs),
        );
    }
    while (sim.uplink.pump(nowMs) === 0);
  }

  return sim;
}
