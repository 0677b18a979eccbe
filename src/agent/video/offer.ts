/** What an offer says about media. */
import { type MediaDescription, parse, parseParams } from 'sdp-transform';

export interface Section {
  kind: string;
  mid: string;
  direction: string;
  media: MediaDescription;
}

export interface H264Choice {
  payloadType: number;
  profileLevelId: string;
}

export const PLAYOUT_DELAY = 'http://www.webrtc.org/experiments/rtp-hdrext/playout-delay';
export const TRANSPORT_SEQUENCE = 'http://www.ietf.org/id/draft-holmer-rmcat-transport-wide-cc-extensions-01';
const CONSTRAINED_BASELINE = '42e01f';
/** By `profile_idc`. A decoder of High can also take Main, and the Baseline that cameras make. */
export const PROFILES = { baseline: 0x42, main: 0x4d, high: 0x64 } as const;

/** The audio and video sections that the offer has not switched off. */
export function mediaSections(offer: string): Section[] {
  return parse(offer).media.flatMap((media) => {
    const { type: kind, mid, port, direction = 'sendrecv' } = media;
    const rejected = port === 0 && !('bundleOnly' in media);
    const wanted = (kind === 'audio' || kind === 'video') && mid !== undefined && !rejected;
    return wanted ? [{ kind, mid: String(mid), direction, media }] : [];
  });
}

export function payloadTypes({ media }: Section, wanted: 'H264' | 'VP8' | 'opus'): number[] {
  const formats = media.rtp.filter(({ codec }) => String(codec).toLowerCase() === wanted.toLowerCase());
  return [...new Set(formats.map(({ payload }) => payload))].filter(
    (type) => Number.isInteger(type) && type < 128,
  );
}

/** The H.264 variants that let a frame span packets. */
export function h264Choices(section: Section): H264Choice[] {
  return payloadTypes(section, 'H264').flatMap((payloadType) => {
    const format = parseParams(
      String(section.media.fmtp.find(({ payload }) => payload === payloadType)?.config),
    );
    const given = String(format['profile-level-id']);
    const profileLevelId = /^[\da-f]{6}$/i.test(given) ? given : CONSTRAINED_BASELINE;
    return format['packetization-mode'] === 1 ? [{ payloadType, profileLevelId }] : [];
  });
}

/** The stream's own profile if it is offered, else the least that covers it, else the nearest below. */
export function chooseH264(section: Section, profile: number = PROFILES.baseline): H264Choice | undefined {
  const distance = ({ profileLevelId }: H264Choice): number => {
    const above = Number.parseInt(profileLevelId.slice(0, 2), 16) - profile;
    return (above >= 0 ? above : 256 - above) + (/^42e/i.test(profileLevelId) ? 0 : 0.5);
  };
  return h264Choices(section).sort((a, b) => distance(a) - distance(b))[0];
}

/** The id of a header extension, if it is offered and fits a one-byte header. */
export function extensionId({ media }: Section, wanted: string): number | undefined {
  const id = Number(media.ext?.find(({ uri }) => uri === wanted)?.value);
  return id >= 1 && id <= 14 ? id : undefined;
}
