/** Wires the camera and the player to the sessions. */
import type { PeerConnection, Track } from 'node-datachannel';
import type { Setup } from '../../protocol/messages.ts';
import type { VideoTelemetry } from '../../protocol/telemetry.ts';
import type { AgentContext, Part } from '../context.ts';
import { Broadcast } from './broadcast.ts';
import { encoderCommand } from './commands.ts';
import { type Camera, detectCamera } from './detect.ts';
import { Encoder } from './encoder.ts';
import { chooseH264, mediaSections, payloadTypes, type Section } from './offer.ts';
import { type Caller, Player } from './player.ts';
import { parseRtp } from './rtp.ts';
import { addCameraTrack, addPilotTrack } from './tracks.ts';

export interface MediaSession {
  connection: PeerConnection;
  offer: string;
  /** Whether this session's peer is the pilot right now. */
  isPilot(): boolean;
}

export interface Media extends Part {
  offers(): Setup['media'];
  /** Adds a session's tracks, before its offer is applied. Returns what undoes that. */
  attach(session: MediaSession): () => void;
}

type Undo = () => void;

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

  function watch(connection: PeerConnection, sections: Section[]): Undo | undefined {
    const section = sections.find(
      ({ kind, direction }) => kind === 'video' && (direction === 'recvonly' || direction === 'sendrecv'),
    );
    const codec = section && chooseH264(section);
    if (!section || !codec || !hasCamera()) return undefined;
    const { track, viewer } = addCameraTrack(connection, section, codec);
    track.onOpen(() => {
      if (track.isClosed()) return;
      broadcast.add(viewer);
      encoder.want(true);
    });
    return () => {
      broadcast.remove(viewer);
      if (broadcast.viewers === 0) encoder.want(false);
      track.close();
    };
  }

  hasCamera();
  return {
    offers: () => ({ camera: hasCamera(), player: player !== undefined }),
    attach: (session) => {
      const sections = mediaSections(session.offer);
      const undo = [watch(session.connection, sections), player && listen(player, session, sections)];
      return () => {
        for (const action of undo) action?.();
      };
    },
    stop: () => {
      encoder.stop();
      player?.stop();
    },
  };
}

function listen(player: Player, session: MediaSession, sections: Section[]): Undo {
  const tracks = new Map<string, Track>();
  const caller: Caller = {
    requestKeyframe: () => {
      try {
        tracks.get('video')?.requestKeyframe();
      } catch {
        // The track has just closed.
      }
    },
  };
  for (const kind of ['video', 'audio'] as const) {
    const section = sections.find((each) => each.kind === kind && each.direction === 'sendonly');
    const [payloadType] = section ? payloadTypes(section, kind === 'video' ? 'VP8' : 'opus') : [];
    if (!section || payloadType === undefined) continue;
    const track = addPilotTrack(session.connection, section, payloadType);
    tracks.set(kind, track);
    track.onMessage((message) => {
      const packet = session.isPilot() ? parseRtp(message) : undefined;
      if (packet?.payloadType === payloadType) player.receive(caller, kind, packet);
    });
  }
  return () => {
    player.hangUp(caller);
    for (const track of tracks.values()) track.close();
  };
}
