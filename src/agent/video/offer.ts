/** What an offer says about media. */

export interface Section {
  kind: string;
  mid: string;
  direction: string;
  text: string;
}

export interface H264Choice {
  payloadType: number;
  profileLevelId: string;
}

export const PLAYOUT_DELAY = 'http://www.webrtc.org/experiments/rtp-hdrext/playout-delay';
const CONSTRAINED_BASELINE = '42e01f';

/** The audio and video sections that the offer has not switched off. */
export function mediaSections(offer: string): Section[] {
  return offer.split(/^(?=m=)/m).flatMap((text) => {
    const [, kind, port] = /^m=(audio|video) (\d+)/.exec(text) ?? [];
    const mid = /^a=mid:(\S+)/m.exec(text)?.[1];
    const direction = /^a=(sendrecv|sendonly|recvonly|inactive)\s*$/m.exec(text)?.[1] ?? 'sendrecv';
    const rejected = port === '0' && !/^a=bundle-only/m.test(text);
    return kind && mid && !rejected ? [{ kind, mid, direction, text }] : [];
  });
}

export function payloadTypes({ text }: Section, codec: 'H264' | 'VP8' | 'opus'): number[] {
  const lines = text.matchAll(new RegExp(`^a=rtpmap:(\\d{1,3}) ${codec}/`, 'gim'));
  return [...new Set([...lines].map(([, type]) => Number(type)))].filter((type) => type < 128);
}

/** The H.264 variant that lets a frame span packets, and is nearest to the baseline that cameras are asked for. */
export function chooseH264(section: Section): H264Choice | undefined {
  const choices = payloadTypes(section, 'H264').flatMap((payloadType) => {
    const format = new RegExp(`^a=fmtp:${payloadType} .*`, 'm').exec(section.text)?.[0] ?? '';
    const profileLevelId = /profile-level-id=([\da-f]{6})/i.exec(format)?.[1] ?? CONSTRAINED_BASELINE;
    return /packetization-mode=1/.test(format) ? [{ payloadType, profileLevelId }] : [];
  });
  const withProfile = (start: RegExp): H264Choice | undefined =>
    choices.find(({ profileLevelId }) => start.test(profileLevelId));
  return withProfile(/^42e/i) ?? withProfile(/^42/) ?? choices[0];
}

/** The id of the playout delay extension, if it is offered and fits a one-byte header. */
export function playoutDelayId({ text }: Section): number | undefined {
  const line = [...text.matchAll(/^a=extmap:(\d+)\S* (\S+)/gm)].find(([, , uri]) => uri === PLAYOUT_DELAY);
  const id = Number(line?.[1]);
  return id >= 1 && id <= 14 ? id : undefined;
}
