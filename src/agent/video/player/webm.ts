/** Just enough WebM for a live stream of VP8 and Opus: a header, then one cluster for each frame. */

export type Kind = 'video' | 'audio';

const TRACK_NUMBERS = { video: 1, audio: 2 } as const;
const ID = {
  ebml: '1a45dfa3',
  docType: '4282',
  segment: '18538067',
  info: '1549a966',
  timestampScale: '2ad7b1',
  tracks: '1654ae6b',
  trackEntry: 'ae',
  trackNumber: 'd7',
  trackUid: '73c5',
  trackType: '83',
  codecId: '86',
  codecPrivate: '63a2',
  video: 'e0',
  pixelWidth: 'b0',
  pixelHeight: 'ba',
  audio: 'e1',
  samplingFrequency: 'b5',
  channels: '9f',
  cluster: '1f43b675',
  timestamp: 'e7',
  simpleBlock: 'a3',
} as const;
const UNKNOWN_SIZE = '01ffffffffffffff';
const NS_PER_MS = 1_000_000;
const OPUS_HZ = 48_000;

function element(name: keyof typeof ID, ...content: (Buffer | string | number)[]): Buffer {
  const body = Buffer.concat(
    content.map((part) => {
      if (typeof part === 'number') return Buffer.from(part.toString(16).padStart(12, '0'), 'hex');
      return typeof part === 'string' ? Buffer.from(part) : part;
    }),
  );
  const size = (0x1000_0000 + body.length).toString(16);
  return Buffer.concat([Buffer.from(ID[name] + size, 'hex'), body]);
}

function track(kind: Kind, codec: string, ...details: Buffer[]): Buffer {
  // Matroska's track types happen to be our track numbers.
  const numbers = (['trackNumber', 'trackUid', 'trackType'] as const).map((name) =>
    element(name, TRACK_NUMBERS[kind]),
  );
  return element('trackEntry', ...numbers, element('codecId', codec), ...details);
}

function opusTrack(): Buffer {
  // RFC 7845: version 1, two channels, then no pre-skip, gain or channel map around the rate.
  const head = Buffer.alloc(19);
  head.write('OpusHead\x01\x02');
  head.writeUInt32LE(OPUS_HZ, 12);
  const rate = Buffer.alloc(4);
  rate.writeFloatBE(OPUS_HZ);
  const format = element('audio', element('samplingFrequency', rate), element('channels', 2));
  return track('audio', 'A_OPUS', element('codecPrivate', head), format);
}

export function webmHeader(picture: { width: number; height: number } | undefined, sound: boolean): Buffer {
  const tracks = sound ? [opusTrack()] : [];
  if (picture) {
    const size = element(
      'video',
      element('pixelWidth', picture.width),
      element('pixelHeight', picture.height),
    );
    tracks.unshift(track('video', 'V_VP8', size));
  }
  return Buffer.concat([
    element('ebml', element('docType', 'webm')),
    Buffer.from(ID.segment + UNKNOWN_SIZE, 'hex'),
    element('info', element('timestampScale', NS_PER_MS)),
    element('tracks', ...tracks),
  ]);
}

export function webmFrame(kind: Kind, atMs: number, key: boolean, data: Buffer): Buffer {
  const head = Buffer.from([0x80 | TRACK_NUMBERS[kind], 0, 0, key ? 0x80 : 0]);
  return element('cluster', element('timestamp', Math.round(atMs)), element('simpleBlock', head, data));
}
