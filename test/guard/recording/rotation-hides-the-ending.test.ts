import { existsSync, mkdirSync, readFileSync, renameSync, rmdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Replay } from '../../../src/cli/replay/replay.ts';
import { ending, summary } from '../../../src/cli/replay/summary.ts';
import { RecordingFile } from '../../../src/guard/recording/file.ts';
import { scratchDir } from '../../support/cleanup.ts';

const log = { info: () => {}, warn: () => {} };

/** A stored drive, cut just before the line that ends it. */
function stored(name: string, endsWith: string) {
  const file = join(import.meta.dirname, `../../fixtures/stored-v1/${name}.jsonl.gz`);
  const [header, ...lines] = gunzipSync(readFileSync(file))
    .toString()
    .split(/(?<=\n)/);
  const at = lines.findIndex((line) => line.includes(endsWith));
  const [body, last] = [lines.slice(0, at).join(''), lines[at]];
  // Room for the body and not a byte more.
  const half = gzipSync(header).length + gzipSync(body).length;
  return { vehicle: JSON.parse(header).vehicle, body, last, half };
}

const CAR = stored('car-runs-hot-and-loses-its-link', '"state":"disarmed"');
const QUAD = stored('quad-with-a-radio', '"type":"guard"');

function recorder({ vehicle, half }, maxBytes = 2 * half) {
  const path = join(scratchDir(), 'drives');
  const file = new RecordingFile(path, maxBytes, vehicle, log);
  const write = (text: string) => {
    file.append(text);
    return file.flush();
  };
  return { path, write, endings: () => new Replay(readFileSync(path)).drives.map(ending) };
}

test.each([
  ['a step', CAR, 'disarmed (link lost)'],
  ['the guard’s line', QUAD, 'disarmed (agent exited)'],
])('a file that would begin with %s that ends a drive shows that ending', async (_, drive, expected) => {
  const { path, write, endings } = recorder(drive);
  await write(drive.body);
  await write(drive.last);
  expect(existsSync(`${path}.1`)).toBe(true);
  expect(endings()).toEqual([expected]);
  expect(new Replay(readFileSync(path))).toMatchObject({ skipped: 0, mismatches: 0 });
  expect(statSync(path).size).toBeLessThanOrEqual(drive.half);
});

test('a drive that has ended is not repeated in the next file', async () => {
  const whole = CAR.body + CAR.last;
  const { path, write } = recorder(CAR, 3 * CAR.half);
  await write(whole);
  await write(QUAD.last + whole);
  const [older, newer] = [`${path}.1`, path].map((file) => new Replay(readFileSync(file)).steps);
  expect(newer).toBe(older);
});

test('the ending is shown after a write has failed, too', async () => {
  const { path, write, endings } = recorder(CAR, 1e6);
  const cut = CAR.body.lastIndexOf('{"type":"step"');
  await write(CAR.body.slice(0, cut));
  renameSync(path, `${path}.away`);
  mkdirSync(path);
  await write(CAR.body.slice(cut));
  rmdirSync(path);
  renameSync(`${path}.away`, path);
  await write(CAR.last);
  expect(endings().at(-1)).toBe('disarmed (link lost)');
});

test.each([
  ['a step', CAR, 'disarmed (link lost)'],
  ['the guard’s line', QUAD, 'disarmed (agent exited)'],
])('an older release’s file that begins with %s shows that ending', (_, { vehicle, last }, expected) => {
  const header = JSON.stringify({ type: 'header', format: 'flybridge-recording', version: 1, vehicle });
  const replay = new Replay(gzipSync(`${header}\n${last}`));
  expect(summary(replay)).toContain(`A drive that began before this file ended ${expected}.`);
});
