/** Gives a session the tracks that its offer asks for. */
import type { PeerConnection, Track } from 'node-datachannel';
import type { Broadcast } from './broadcast.ts';
import type { Encoder } from './encoder.ts';
import type { MediaSession } from './media.ts';
import { chooseH264, mediaSections, payloadTypes, type Section } from './offer.ts';
import type { Caller, Player } from './player.ts';
import { parseRtp } from './rtp.ts';
import { addCameraTrack, addPilotTrack } from './tracks.ts';

type Undo = () => void;

export interface Devices {
  broadcast: Broadcast;
  encoder: Encoder;
  player: Player | undefined;
  hasCamera(): boolean;
}

export function attach(devices: Devices, session: MediaSession): Undo {
  const sections = mediaSections(session.offer);
  const { player } = devices;
  const undo = [watch(devices, session.connection, sections), player && listen(player, session, sections)];
  return () => {
    for (const action of undo) action?.();
  };
}

function watch(
  { broadcast, encoder, hasCamera }: Devices,
  connection: PeerConnection,
  sections: Section[],
): Undo | undefined {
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
