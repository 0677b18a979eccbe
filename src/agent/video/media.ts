/** Wires the camera and the player to the sessions. */
import type { PeerConnection } from 'node-datachannel';
import type { Setup } from '../../protocol/messages.ts';
import type { VideoTelemetry } from '../../protocol/telemetry.ts';
import type { AgentContext, Part } from '../context.ts';
import { Broadcast } from './broadcast.ts';
import { encoderCommand } from './commands.ts';
import { type Camera, detectCamera } from './detect.ts';
import { Encoder } from './encoder.ts';
import { Player } from './player.ts';

export interface MediaSession {
  connection: PeerConnection;
  offer: string;
  /** Whether this session's peer is the pilot right now. */
  isPilot(): boolean;
}

export interface Media extends Part {
  offers(): Setup['media'];
  /** Adds a session's tracks, before its offer is applied. Returns what undoes that. */
  attach(session: MediaSession): Promise<() => void>;
}

export function startMedia({ config: { video }, options, log, telemetry }: AgentContext): Media {
  const broadcast = new Broadcast();
  const player = video.player && new Player(video.player, log);
  const detect = (): Camera => detectCamera(video, options.bench);

  function report(next: VideoTelemetry, fault = next.state === 'failed'): void {
    const last = telemetry.topics.video;
    if (next.state === last?.state && next.detail === last.detail) return;
    if (fault) log.warn(`No video: ${next.detail}`);
    telemetry.set('video', next);
  }

  const encoder = new Encoder({
    command: () => {
      const camera = detect();
      return camera.source === 'none' ? camera.why : encoderCommand(camera, video);
    },
    onPicture: (picture) => broadcast.push(picture),
    onState: (state) => {
      broadcast.reset();
      report(state);
    },
  });

  /** Looks again for each new page, so that a camera plugged in later needs no restart. */
  function hasCamera(): boolean {
    const state = telemetry.topics.video?.state;
    if (state === 'running' || state === 'failed') return true;
    const camera = detect();
    if (camera.source === 'none') report({ state: 'off', detail: camera.why }, camera.fault);
    else report({ state: 'idle' });
    return camera.source !== 'none';
  }

  hasCamera();
  return {
    offers: () => ({ camera: hasCamera(), player: player !== undefined }),
    attach: async (session) =>
      (await import('./attach.ts')).attach({ broadcast, encoder, player, hasCamera }, session),
    stop: () => {
      encoder.stop();
      player?.stop();
    },
  };
}
