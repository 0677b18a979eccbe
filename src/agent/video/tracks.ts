/** A session's media tracks, on libdatachannel. */
import { randomInt } from 'node:crypto';
import {
  Audio,
  H264RtpPacketizer,
  type PeerConnection,
  RtcpNackResponder,
  RtcpReceivingSession,
  RtcpSrReporter,
  RtpPacketizationConfig,
  type Track,
  Video,
} from 'node-datachannel';
import type { Viewer } from './broadcast.ts';
import { type H264Choice, PLAYOUT_DELAY, playoutDelayId, type Section } from './offer.ts';

const CLOCK_HZ = 90_000;
const NAME = 'flybridge';
/** Over a second at the default bit rate. */
const PACKETS_KEPT_FOR_NACKS = 256;
/** With its headers a packet stays under 1280 bytes, which a VPN carries whole. */
const MAX_PAYLOAD_BYTES = 1160;

function addTrack(connection: PeerConnection, media: Video | Audio): Track {
  const track = connection.addTrack(media);
  // node-datachannel frees a track only from this callback, and the track must live until it has run.
  track.onClosed(() => track);
  return track;
}

export function addCameraTrack(
  connection: PeerConnection,
  section: Section,
  { payloadType, profileLevelId }: H264Choice,
): { track: Track; viewer: Viewer } {
  const ssrc = randomInt(1, 2 ** 31);
  const video = new Video(section.mid, 'SendOnly');
  video.addH264Codec(
    payloadType,
    `profile-level-id=${profileLevelId};packetization-mode=1;level-asymmetry-allowed=1`,
  );
  video.addSSRC(ssrc, NAME, NAME, 'camera');
  const rtp = new RtpPacketizationConfig(ssrc, NAME, payloadType, CLOCK_HZ);
  const delayId = playoutDelayId(section);
  if (delayId !== undefined) {
    video.parseSdpLine(`a=extmap:${delayId} ${PLAYOUT_DELAY}`);
    Object.assign(rtp, { playoutDelayId: delayId, playoutDelayMin: 0, playoutDelayMax: 0 });
  }
  const packetizer = new H264RtpPacketizer('LongStartSequence', rtp, MAX_PAYLOAD_BYTES);
  packetizer.addToChain(new RtcpSrReporter(rtp));
  packetizer.addToChain(new RtcpNackResponder(PACKETS_KEPT_FOR_NACKS));
  const track = addTrack(connection, video);
  track.setMediaHandler(packetizer);

  const viewer: Viewer = (data, atMs) => {
    // The same clock as the ticks', which lets the page work out how old a picture is.
    rtp.timestamp = Math.round((atMs * CLOCK_HZ) / 1000) % 2 ** 32;
    try {
      return track.sendMessageBinary(data);
    } catch {
      // The track closes on another thread; the session hears of it in a moment.
      return false;
    }
  };
  return { track, viewer };
}

/** A track that receives the pilot's VP8 or Opus. */
export function addPilotTrack(connection: PeerConnection, section: Section, payloadType: number): Track {
  const media = new (section.kind === 'video' ? Video : Audio)(section.mid, 'RecvOnly');
  if ('addVP8Codec' in media) media.addVP8Codec(payloadType);
  else media.addOpusCodec(payloadType);
  const track = addTrack(connection, media);
  track.setMediaHandler(new RtcpReceivingSession());
  return track;
}
