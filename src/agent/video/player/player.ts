/** Feeds the pilot's camera and microphone to the configured player. */
import type { Writable } from 'node:stream';
import { nowMs } from '../../../system/clock.ts';
import type { Log } from '../../../system/log.ts';
import { Child } from '../child.ts';
import { type RtpPacket, Vp8Assembler } from './rtp.ts';
import { type Kind, webmFrame, webmHeader } from './webm.ts';

/** WebM names its tracks up front, so this long is spent finding out whether both are coming. */
const LISTEN_MS = 300;
const QUIET_MS = 2000;
const RETRY_MS = 2000;
/** After the end of its input, a player has this long to finish by itself. */
const FINISH_MS = 1000;
const KEYFRAME_REQUEST_MS = 300;
const MAX_UNSENT_BYTES = 128 * 1024;
const TICKS_PER_MS = { video: 90, audio: 48 } as const;

/** One session's media. */
export interface Caller {
  requestKeyframe(): void;
}

/** One stretch of a pilot's sending, and the run of the player that shows it. */
interface Call {
  caller: Caller;
  startedAtMs: number;
  kinds: Set<Kind>;
  assembler: Vp8Assembler;
  clocks: Partial<Record<Kind, { timestamp: number; atMs: number }>>;
  quietTimer: NodeJS.Timeout;
  child?: Child;
  input?: Writable | undefined;
}

export class Player {
  private call: Call | undefined;
  /** The last run may still hold the screen. */
  private running: Child | undefined;
  private notBeforeMs = 0;
  private askedAtMs = 0;

  constructor(
    private readonly command: readonly string[],
    private readonly log: Log,
  ) {}

  receive(caller: Caller, kind: Kind, packet: RtpPacket): void {
    const { call: last } = this;
    // A padding packet alone is the browser probing the link, not the pilot calling.
    if (!last && packet.payload.length === 0) return;
    if (
      last &&
      (last.caller !== caller || (last.child && !last.kinds.has(kind) && packet.payload.length > 0))
    )
      this.hangUp(last.caller);
    const call = this.call ?? this.begin(caller);
    if (packet.payload.length > 0) {
      call.kinds.add(kind);
      call.quietTimer.refresh();
    }
    if (!call.child && (this.running || nowMs() < Math.max(this.notBeforeMs, call.startedAtMs + LISTEN_MS)))
      return;
    if (kind === 'video') this.onVideo(call, packet);
    else if (packet.payload.length > 0) this.onAudio(call, packet);
  }

  hangUp(caller: Caller): void {
    const { call } = this;
    if (call?.caller !== caller) return;
    this.call = undefined;
    clearTimeout(call.quietTimer);
    call.input?.end();
    setTimeout(() => call.child?.kill(), FINISH_MS);
  }

  stop(): void {
    this.running?.kill();
  }

  private begin(caller: Caller): Call {
    this.call = {
      caller,
      startedAtMs: nowMs(),
      kinds: new Set(),
      assembler: new Vp8Assembler(),
      clocks: {},
      quietTimer: setTimeout(() => this.hangUp(caller), QUIET_MS),
    };
    return this.call;
  }

  private onVideo(call: Call, packet: RtpPacket): void {
    const frame = call.assembler.push(packet);
    if (frame) {
      if (!call.child) this.start(call, webmHeader(frame.size, call.kinds.has('audio')));
      if (!this.write(call, 'video', packet, frame.size !== undefined, frame.data))
        call.assembler.needsKeyframe = true;
    }
    if (call.assembler.needsKeyframe && nowMs() - this.askedAtMs > KEYFRAME_REQUEST_MS) {
      this.askedAtMs = nowMs();
      call.caller.requestKeyframe();
    }
  }

  private onAudio(call: Call, packet: RtpPacket): void {
    if (!call.child && !call.kinds.has('video')) this.start(call, webmHeader(undefined, true));
    this.write(call, 'audio', packet, true, packet.payload);
  }

  private start(call: Call, header: Buffer): void {
    call.startedAtMs = nowMs();
    call.child = new Child(this.command, (why) => {
      this.running = undefined;
      if (this.call !== call) return;
      this.log.warn(`The player stopped: ${why}`);
      this.notBeforeMs = nowMs() + RETRY_MS;
      this.hangUp(call.caller);
    });
    this.running = call.child;
    call.child.takeStream('stdout')?.resume();
    call.input = call.child.takeStream('stdin');
    call.input?.write(header);
  }

  /** A player that does not keep up loses frames. */
  private write(call: Call, kind: Kind, { timestamp }: RtpPacket, key: boolean, data: Buffer): boolean {
    if (!call.input || call.input.writableLength > MAX_UNSENT_BYTES) return false;
    // Each track's RTP clock starts anywhere, so it is pinned to its first frame's arrival.
    const last = call.clocks[kind] ?? { timestamp, atMs: nowMs() - call.startedAtMs };
    const elapsedMs = ((timestamp - last.timestamp) | 0) / TICKS_PER_MS[kind];
    if (elapsedMs < 0) return false;
    call.clocks[kind] = { timestamp, atMs: last.atMs + elapsedMs };
    call.input.write(webmFrame(kind, last.atMs + elapsedMs, key, data));
    return true;
  }
}
