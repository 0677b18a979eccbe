/** The sessions' way to the camera and the player. Their code is loaded with the first offer that has media. */
import { isDeepStrictEqual } from 'node:util';
import type { PeerConnection } from 'node-datachannel';
import type { Setup } from '../../protocol/messages.ts';
import type { VideoTelemetry } from '../../protocol/telemetry.ts';
import type { AgentContext, Part } from '../context.ts';
import type { Broadcast } from './broadcast.ts';
import { type Camera, detectCamera } from './camera/detect.ts';
import type { Player } from './player/player.ts';

export interface MediaSession {
  connection: PeerConnection;
  offer: string;
  hasEnded(): boolean;
  /** Whether this session's peer is the pilot right now. */
  isPilot(): boolean;
  /** 2 for the pilot, 1 for one who may be, and 0 for a watcher. */
  rank(): number;
  /** How much later than usual its ticks come back. */
  lagMs(nowMs: number): number;
}

export interface Media extends Part {
  offers(): Setup['media'];
  /** Adds a session's tracks, before its offer is applied. Returns what undoes that. */
  attach(session: MediaSession): Promise<() => void>;
}

export function startMedia(context: AgentContext, pilotLagMs: (nowMs: number) => number): Media {
  const { config, options, log, telemetry } = context;
  const { video } = config;
  const detect = (): Camera => detectCamera(video, options.bench);
  let broadcast: Broadcast | undefined;
  let player: Player | undefined;

  function report(next: VideoTelemetry, fault = next.state !== 'off'): void {
    const last = telemetry.topics.video;
    if (isDeepStrictEqual(next, last)) return;
    if (fault && next.detail && next.detail !== last?.detail)
      log.warn(next.state === 'running' ? next.detail : `No video: ${next.detail}`);
    if (next.hint && next.hint !== last?.hint) log.warn(next.hint);
    telemetry.set('video', next);
  }

  /** Looks again for each new page, so that a camera plugged in later needs no restart. */
  function hasCamera(): boolean {
    const state = telemetry.topics.video?.state;
    if (state === 'running' || state === 'failed') return true;
    const camera = detect();
    if (camera.source === 'none') report({ state: 'off', detail: camera.why }, camera.fault);
    else report({ state: 'idle' });
    return camera.source !== 'none';
  }

  async function attach(session: MediaSession): Promise<() => void> {
    const [tracks, cameras, players] = await Promise.all([
      import('./attach.ts'),
      hasCamera() ? import('./broadcast.ts') : undefined,
      video.player && import('./player/player.ts'),
    ]);
    broadcast ??= cameras && new cameras.Broadcast(context, { detect, pilotLagMs, report });
    player ??= players && new players.Player(video.player ?? [], log);
    return tracks.attach(
      { broadcast: cameras && broadcast, ownCommand: video.source === 'command', player },
      session,
    );
  }

  hasCamera();
  return {
    offers: () => ({ camera: hasCamera(), player: video.player !== undefined }),
    attach,
    stop: () => {
      broadcast?.stop();
      player?.stop();
    },
  };
}
