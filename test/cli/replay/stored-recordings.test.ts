import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plotPage } from '../../../src/cli/replay/plots.ts';
import { Replay } from '../../../src/cli/replay/replay.ts';
import { BLOCK_START } from '../../../src/storage/recording/format.ts';
import { launchChromium } from '../../support/browser.ts';
import { scratchDir } from '../../support/cleanup.ts';
import { cli } from '../../support/program.ts';

const fixture = (name) => join(import.meta.dirname, `../../fixtures/stored-v1/${name}.jsonl.gz`);
const CAR = readFileSync(fixture('car-runs-hot-and-loses-its-link'));

function edited(from, to) {
  const file = join(scratchDir(), 'edited');
  writeFileSync(file, gzipSync(gunzipSync(CAR).toString().replaceAll(from, to)));
  return file;
}

test.each([
  ['car-runs-hot-and-loses-its-link', 1804, /11.1 s +2 +1425 ms +motor 78.375 °C +disarmed \(link lost\)/],
  ['classic-over-uv4l', 199, /disarmed \(stop\)\n.*disarmed \(closed\)/],
  ['quad-with-a-radio', 411, /disarmed \(agent exited\)/],
])('today’s control core gives the recorded outputs of %s', async (name, steps, story) => {
  const { code, stdout } = await cli(['replay', fixture(name)]);
  expect([code, stdout]).toEqual([
    0,
    expect.stringContaining(`Replayed ${steps} steps: the outputs are the same.\n`),
  ]);
  expect(stdout).toMatch(story);
});

test('outputs that the inputs do not explain are reported', async () => {
  const result = await cli(['replay', edited('"rateUsPerS":1500', '"rateUsPerS":1600')]);
  expect(result).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/differ. The first is in drive 1 at 0\.\d+ s/),
  });
});

test('a newer format is refused with the cure', async () => {
  const result = await cli(['replay', edited('"version":1', '"version":2')]);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('Upgrade flybridge') });
});

test('cut anywhere by a power loss, and whatever follows, every whole block still replays', () => {
  const starts = [];
  for (let at = 0; at !== -1; at = CAR.indexOf(BLOCK_START, at + 1)) starts.push(at);
  const stepsIn = (bytes) => gunzipSync(bytes).toString().split('"type":"step"').length - 1;
  const tail = fc.constantFrom(
    Buffer.alloc(0),
    Buffer.alloc(4096),
    readFileSync(fixture('quad-with-a-radio')),
  );
  const cut = fc.tuple(fc.integer({ min: 1, max: starts.length - 1 }), fc.oneof(fc.nat(12), fc.nat(200)));
  fc.assert(
    fc.property(cut, tail, ([block, into], after) => {
      const replay = new Replay(Buffer.concat([CAR.subarray(0, starts[block] + into), after]));
      const expected = stepsIn(CAR.subarray(0, starts[block])) + (after[0] ? 411 : 0);
      expect([replay.steps, replay.mismatches]).toEqual([expected, 0]);
    }),
    { seed: 8, numRuns: 40 },
  );
});

test('a flipped byte costs its block, never a false difference', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1000, max: CAR.length - 1 }), (at) => {
      const bytes = Buffer.from(CAR);
      bytes[at] ^= 0x55;
      const replay = new Replay(bytes);
      expect(replay.mismatches).toBe(0);
      expect(replay.steps).toBeGreaterThan(900);
    }),
    { seed: 8, numRuns: 15 },
  );
});

test('the page of plots needs no other file, and a name in it stays text', async () => {
  const html = join(scratchDir(), 'plots.html');
  await cli(['replay', edited('"name":"motor"', '"name":"<img src=x>"'), '--html', html]);
  const page = await (await launchChromium()).newPage();
  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(`file://${html}`);
  expect(await page.locator('svg').count()).toBe(5);
  expect(await page.textContent('figure:last-of-type')).toContain('<img src=x>');
  expect(requests).toHaveLength(1);
  expect(plotPage(new Replay(CAR), 'car')).not.toContain('NaN');
});

test('snapshots of version 2 replay, and newer ones are refused with the cure', async () => {
  const file = join(import.meta.dirname, '../../fixtures/stored-v2/quad-is-retaken.jsonl.gz');
  expect(await cli(['replay', file])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/\(hidden\)\n.*\(stop\)\n\nReplayed 330 steps: the outputs are the same/),
  });
  const newer = await cli(['replay', edited('"type":"snapshot"', '"type":"snapshot","version":3')]);
  expect(newer).toMatchObject({ code: 2, stderr: expect.stringContaining('Upgrade flybridge') });
});

test('where a corrected rule gives another width, a version 1 recording says so, plots, and exits 0', async () => {
  const file = join(import.meta.dirname, '../../fixtures/corrected/boat-with-a-worn-stick.jsonl.gz');
  const html = join(scratchDir(), 'plots.html');
  const { code, stdout } = await cli(['replay', file, '--html', html]);
  expect(code).toBe(0);
  for (const text of [stdout, readFileSync(html, 'utf8')]) {
    expect(text).toMatch(
      /drive 1 at 0\.\d+ s: recorded armed 1500 1001, replayed armed 1500 1000\. .*at rest moves nothing/,
    );
    expect(text).toContain('throttle was recorded with safe 1500 and center 1000');
  }
});

test.each([
  ['as it was', (text) => Buffer.from(text)],
  ['by Windows PowerShell', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
])('a recording that was unzipped %s replays the same', (_name, save) => {
  const { steps, drives } = new Replay(CAR);
  const unzipped = new Replay(save(gunzipSync(CAR).toString()));
  expect([unzipped.steps, unzipped.drives.length, unzipped.damagedBlocks, unzipped.mismatches]).toEqual([
    steps,
    drives.length,
    0,
    0,
  ]);
});
