/** A session's media tracks, on libdatachannel. */
import { randomInt } from 'node:crypto';
import {
  Audio,
  type PeerConnection,
  RtcpReceivingSession,
  RtcpSrReporter,
  RtpPacketizationConfig,
  type Track,
  Video,
} from 'node-datachannel';
import { extensionId, type H264Choice, PLAYOUT_DELAY, type Section, TRANSPORT_SEQUENCE } from './offer.ts';
import type { RtpFormat } from './send/packets.ts';

const CLOCK_HZ = 90_000;
const NAME = 'flybridge';

function addTrack(connection: PeerConnection, media: Video | Audio): Track {
  const track = connection.addTrack(media);
  // node-datachannel frees a track only from this callback, and the track must live until it has run.
  track.onClosed(() => track);
  return track;
}

/** We make the packets ourselves, since the library's packetizer cannot number them for arrival reports. */
export function addCameraTrack(
  connection: PeerConnection,
  section: Section,
  { payloadType, profileLevelId }: H264Choice,
): { track: Track; format: RtpFormat } {
  const ssrc = randomInt(1, 2 ** 31);
  const video = new Video(section.mid, 'SendOnly');
  video.addH264Codec(
    payloadType,
    `profile-level-id=${profileLevelId};packetization-mode=1;level-asymmetry-allowed=1`,
  );
  video.addSSRC(ssrc, NAME, NAME, 'camera');
  const [playoutDelayId, transportId] = [PLAYOUT_DELAY, TRANSPORT_SEQUENCE].map((uri) => {
    const id = extensionId(section, uri);
    if (id !== undefined) video.parseSdpLine(`a=extmap:${id} ${uri}`);
    return id;
  });
  if (transportId !== undefined) video.parseSdpLine(`a=rtcp-fb:${payloadType} transport-cc`);
  const track = addTrack(connection, video);
  track.setMediaHandler(new RtcpSrReporter(new RtpPacketizationConfig(ssrc, NAME, payloadType, CLOCK_HZ)));
  return { track, format: { ssrc, payloadType, playoutDelayId, transportId } };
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
