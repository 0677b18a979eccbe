import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FrameCutter } from '../../../src/agent/video/camera/h264.ts';
import { Inspector } from '../../../src/agent/video/camera/inspector.ts';
import { chooseH264, mediaSections } from '../../../src/agent/video/offer.ts';
import { visit } from '../../support/browser.ts';
import { scratchDir } from '../../support/cleanup.ts';
import { start } from '../../support/program.ts';
import { sleep } from '../../support/wait.ts';
import { cockpit, untilText } from '../../web/support.ts';
import { commandSource, rawViewer } from './support.ts';

const X264 = '-c:v libx264 -preset superfast -pix_fmt yuv420p';
const LIVE = `${X264} -tune zerolatency`;
const camera = (options: string, pace = '-re') =>
  `ffmpeg -v error ${pace} -f lavfi -i testsrc=s=160x120:r=30 ${options} -`.split(' ');

function inspect(options: string, edit = (bytes: Buffer) => bytes) {
  const [program, ...args] = camera(`-frames:v 70 ${options}`, '-nostdin');
  const bytes = edit(execFileSync(program, args, { stdio: 'pipe' }));
  const inspector = new Inspector();
  inspector.hearBytes(bytes);
  if (!inspector.foreign) new FrameCutter((picture) => inspector.hearPicture(picture)).push(bytes, 0);
  return inspector.fault ?? inspector.hint;
}

const joinedLate = (bytes: Buffer) => bytes.subarray(bytes.indexOf(Buffer.from([0, 0, 1, 0x41])));

test.each([
  [`${X264} -f h264`, 'B-frames'],
  [`${LIVE} -f mpegts`, 'MPEG-TS'],
  [`${LIVE} -f flv`, 'FLV'],
  [`${LIVE} -f matroska`, 'Matroska'],
  [`${LIVE} -movflags empty_moov -f mp4`, 'MP4'],
  ['-f mjpeg', 'MJPEG'],
  ['-c:v libx265 -preset ultrafast -f hevc', 'H.265'],
  [`${LIVE} -pix_fmt yuv422p -f h264`, '4:2:2'],
  [`${LIVE} -bsf:v filter_units=remove_types=7-8 -f h264`, 'lacks its SPS or PPS'],
  [`${LIVE} -g 30 -intra-refresh 1 -f h264`, 'no IDR keyframe', joinedLate],
])('%s is told of as %s', (options, words, edit = undefined) => {
  expect(inspect(options, edit)).toContain(words);
});

test('a sound stream that is joined before its next keyframe gets no complaint', () => {
  expect(inspect(`${LIVE} -g 65 -f h264`, joinedLate)).toBeUndefined();
});

test('the page and the log name B-frames', async () => {
  const { program, page } = await cockpit('', {
    video: commandSource(camera(`${X264} -x264-params rc-lookahead=0:threads=1 -f h264`)),
  });
  await untilText(page, '#picture-note', 'B-frames');
  expect(program.log).toContain('B-frames');
});

test('High profile with intra refresh plays, also for a viewer who comes after its one IDR is no longer kept', async () => {
  const options = `${LIVE} -profile:v high -g 30 -intra-refresh 1 -x264-params sps-id=3:aud=1:slices=3 -f h264`;
  // At its first start, 1,100 frames come at once.
  const ffmpeg = camera(
    `-vf "setpts='max(0,N-$burst)/30/TB',realtime" -vsync passthrough ${options}`,
    '-nostdin',
  );
  const script = `burst=0; mkdir "$0" && burst=1100; exec ${ffmpeg.join(' ')}`;
  const program = await start({ config: commandSource(['sh', '-c', script, join(scratchDir(), 'started')]) });
  const early = await rawViewer(program);
  await early.untilPackets(1);
  early.channel.sendMessage('32');
  await sleep(1000);
  const { page: late } = await visit(program.ready.watch_url);
  await late.waitForSelector('[data-picture="live"]');
  expect(await late.$eval('#picture', (video) => video.videoWidth)).toBe(160);
});

test('the first viewer of a High-profile command is answered with High', async () => {
  const program = await start({ config: commandSource(camera(`${LIVE} -profile:v high -f h264`)) });
  const { answer } = await rawViewer(program, (video) => {
    video.addH264Codec(106, 'packetization-mode=1;profile-level-id=42e01f');
    video.addH264Codec(96, 'packetization-mode=1;profile-level-id=640c1f');
  });
  expect(answer).toMatch(/a=fmtp:96 profile-level-id=640c1f/);
  expect(answer).not.toContain('42e01f');
});

test.each([
  [0x42, '42001f 640c1f 42e01f', '42e01f'],
  [0x4d, '42e01f 640c1f 4d001f', '4d001f'],
  [0x4d, '42e01f f4001f 640c1f', '640c1f'],
  [0x64, '42e01f 4d001f', '4d001f'],
])('a stream of profile %i, offered %s, is answered with %s', (profile, offered, answered) => {
  const formats = offered
    .split(' ')
    .map(
      (id, i) =>
        `a=rtpmap:${96 + i} H264/90000\r\na=fmtp:${96 + i} packetization-mode=1;profile-level-id=${id}\r\n`,
    );
  const [section] = mediaSections(`v=0\r\nm=video 9 UDP/TLS/RTP/SAVPF 96\r\na=mid:0\r\n${formats.join('')}`);
  expect(chooseH264(section, profile).profileLevelId).toBe(answered);
});
