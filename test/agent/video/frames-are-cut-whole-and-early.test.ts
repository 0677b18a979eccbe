import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FrameCutter } from '../../../src/agent/video/camera/h264.ts';
import { clip } from './support.ts';

function cutter() {
  const pictures = [];
  return { pictures, cut: new FrameCutter((picture) => pictures.push(picture)) };
}

function nalTypes({ nals }) {
  return nals.map((nal) => nal[0] & 0x1f);
}

test('four slices make one frame, wherever the reads end', () => {
  const { bytes } = clip('-frames:v 12 -g 6 -x264-params slices=4:threads=1:aud=1');
  const whole = cutter();
  whole.cut.push(bytes, 0);
  whole.cut.flush();
  const group = [[7, 8, 5, 5, 5, 5], ...Array(5).fill([1, 1, 1, 1])];
  expect(whole.pictures.map(nalTypes)).toEqual([...group, ...group]);
  const digest = (pictures) =>
    pictures.map(({ nals, key }) => `${key} ${nals.map((nal) => nal.toString('base64'))}`);

  const property = fc.property(fc.array(fc.integer({ min: 1, max: 900 }), { minLength: 1 }), (sizes) => {
    const { pictures, cut } = cutter();
    for (let at = 0, i = 0; at < bytes.length; i++) {
      const end = at + sizes[i % sizes.length];
      cut.push(bytes.subarray(at, end), 0);
      at = end;
    }
    cut.flush();
    expect(digest(pictures)).toEqual(digest(whole.pictures));
  });
  fc.assert(property, { seed: 6, numRuns: 30 });
});

test('a keyframe that comes without SPS and PPS is given the last ones', () => {
  const { frames } = clip('-frames:v 3 -g 2 -threads 1');
  const { pictures, cut } = cutter();
  const bare = frames[2].subarray(frames[2].indexOf(Buffer.from([0, 0, 1, 0x65])));
  cut.push(Buffer.concat([frames[0], frames[1], bare]), 0);
  cut.flush();
  expect(pictures.map(nalTypes)).toEqual([[7, 8, 5], [1], [7, 8, 5]]);
});

test('an encoder that writes whole frames is not waited for, except after a whole block', () => {
  const { frames } = clip('-frames:v 14 -threads 1');
  const { cut } = cutter();
  const waitsMs = frames.map((frame, i) => cut.push(frame, i * 33));
  expect(waitsMs[0]).toBeGreaterThan(33);
  expect(waitsMs.at(-1)).toBe(0);
  cut.flush();
  expect(cut.push(Buffer.concat([frames[1], Buffer.alloc(8192, 7)], 8192), 500)).toBeGreaterThan(33);
});

test('an encoder that pauses in mid-frame is waited for longer than it pauses', () => {
  const { frames } = clip('-frames:v 14 -threads 1');
  const { pictures, cut } = cutter();
  for (const [i, frame] of frames.entries()) {
    expect(cut.push(frame.subarray(0, 101), i * 33) ?? Infinity).toBeGreaterThan(15);
    cut.push(frame.subarray(101), i * 33 + 15);
  }
  cut.flush();
  expect(pictures).toHaveLength(14);
});

test('what is not H.264 gives no frame and does not spoil what follows', () => {
  const { pictures, cut } = cutter();
  for (let i = 0; i < 50; i++) expect(cut.push(Buffer.alloc(65_536, 'y\n'), i)).toBeUndefined();
  cut.push(clip('-frames:v 2 -threads 1').bytes, 50);
  cut.flush();
  expect(pictures.map(nalTypes)).toEqual([[7, 8, 5], [1]]);
});

test('a keyframe gets every SPS and PPS that the stream has had, and the newest of each id', () => {
  const [first, second] = [0, 1].map((id) => clip(`-frames:v 1 -threads 1 -x264-params sps-id=${id}`).bytes);
  const { pictures, cut } = cutter();
  cut.push(
    Buffer.concat([first, second, second, first.subarray(first.indexOf(Buffer.from([0, 0, 1, 0x65])))]),
    0,
  );
  cut.flush();
  expect(nalTypes(pictures.at(-1))).toEqual([7, 7, 8, 8, 5]);
});
