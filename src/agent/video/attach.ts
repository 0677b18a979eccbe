/** Gives a session the tracks that its offer asks for. */
import { randomInt } from 'node:crypto';
import type { Track } from 'node-datachannel';
import { RateLimit } from '../../protocol/rate-limit.ts';
import { nowMs } from '../../system/clock.ts';
import type { Broadcast } from './broadcast.ts';
import type { MediaSession } from './media.ts';
import { chooseH264, h264Choices, mediaSections, PROFILES, payloadTypes, type Section } from './offer.ts';
import type { Caller, Player } from './player/player.ts';
import { parseRtp } from './player/rtp.ts';
import type { Viewer } from './send/viewer.ts';
import { addCameraTrack, addPilotTrack } from './tracks.ts';

/** A browser sends about 20, and a few dozen more under loss. */
const RTCP_PER_SECOND = 200;

type Undo = () => void;

export interface Devices {
  /** Nothing if there is no camera. */
  broadcast: Broadcast | undefined;
  /** Whether the stream is the user's own, and so of a profile that we did not choose. */
  ownCommand: boolean;
  player: Player | undefined;
}

export async function attach(devices: Devices, session: MediaSession): Promise<Undo> {
  const sections = mediaSections(session.offer);
  const { player } = devices;
  const undo: (Undo | undefined)[] = [];
  const undoAll = (): void => {
    for (const action of undo.splice(0).reverse()) action?.();
  };
  try {
    await watch(devices, session, sections, undo);
    if (player && !session.hasEnded()) undo.push(listen(player, session, sections));
  } catch (error) {
    undoAll();
    throw error;
  }
  return undoAll;
}

async function watch(
  { broadcast, ownCommand }: Devices,
  session: MediaSession,
  sections: Section[],
  undo: (Undo | undefined)[],
): Promise<void> {
  const section = sections.find(
    ({ kind, direction }) => kind === 'video' && (direction === 'recvonly' || direction === 'sendrecv'),
  );
  const choices = section ? h264Choices(section).length : 0;
  if (!section || choices === 0 || !broadcast) return;
  // Now, so that the camera starts while the connection is being made.
  undo.push(broadcast.use());
  const profile =
    ownCommand && choices > 1 ? ((await broadcast.profile()) ?? PROFILES.high) : PROFILES.baseline;
  const codec = chooseH264(section, profile);
  if (!codec || session.hasEnded()) return;
  const { track, format } = addCameraTrack(session.connection, section, codec);
  const send = (packet: Buffer): void => {
    try {
      track.sendMessageBinary(packet);
    } catch {
      // The track closes on another thread; the session hears of it in a moment.
    }
  };
  const rate = new RateLimit(RTCP_PER_SECOND);
  let viewer: Viewer | undefined;
  track.onOpen(() => {
    const { rank, lagMs } = session;
    if (!track.isClosed())
      viewer ??= broadcast.add({ format, firstSequence: randomInt(1024, 2 ** 15), send, rank, lagMs });
  });
  track.onMessage((rtcp) => viewer && rate.allows(nowMs()) && broadcast.hear(viewer, rtcp));
  undo.push(() => {
    if (viewer) broadcast.remove(viewer);
    viewer = undefined;
    track.close();
  });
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
