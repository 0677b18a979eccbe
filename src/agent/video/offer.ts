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
const CONSTRAINED_BASELINE = '42e01f';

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

/** The H.264 variant that lets a frame span packets, and is nearest to the baseline that cameras are asked for. */
export function chooseH264(section: Section): H264Choice | undefined {
  const choices = payloadTypes(section, 'H264').flatMap((payloadType) => {
    const format = parseParams(
      String(section.media.fmtp.find(({ payload }) => payload === payloadType)?.config),
    );
    const given = String(format['profile-level-id']);
    const profileLevelId = /^[\da-f]{6}$/i.test(given) ? given : CONSTRAINED_BASELINE;
    return format['packetization-mode'] === 1 ? [{ payloadType, profileLevelId }] : [];
  });
  const withProfile = (start: RegExp): H264Choice | undefined =>
    choices.find(({ profileLevelId }) => start.test(profileLevelId));
  return withProfile(/^42e/i) ?? withProfile(/^42/) ?? choices[0];
}

/** The id of the playout delay extension, if it is offered and fits a one-byte header. */
export function playoutDelayId({ media }: Section): number | undefined {
  const id = Number(media.ext?.find(({ uri }) => uri === PLAYOUT_DELAY)?.value);
  return id >= 1 && id <= 14 ? id : undefined;
}
