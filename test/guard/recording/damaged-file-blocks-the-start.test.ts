import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { scratchDir } from '../../support/cleanup.ts';
import { cli, Program, start } from '../../support/program.ts';
import { connectUv4l } from '../../support/uv4l.ts';

const WHOLE = readFileSync(join(import.meta.dirname, '../../fixtures/stored-v1/classic-over-uv4l.jsonl.gz'));
const NOISE = Buffer.from(Array.from({ length: 4096 }, (_, i) => (i * i * 131 + 200) % 251));
const overwritten = (at: number, bytes: Buffer) =>
  Buffer.concat([WHOLE.subarray(0, at), bytes, WHOLE.subarray(at + bytes.length)]);

const DAMAGED = Object.entries({
  'cut to 1 byte': WHOLE.subarray(0, 1),
  'cut to 40 bytes': WHOLE.subarray(0, 40),
  'cut to 40 bytes and then appended to': Buffer.concat([WHOLE.subarray(0, 40), WHOLE]),
  'all zeros': Buffer.alloc(4096),
  'zeroed at its start': overwritten(0, Buffer.alloc(100)),
  'garbled in its header': overwritten(20, NOISE.subarray(0, 30)),
});

async function driveOnce(launch) {
  const program = await start(launch);
  await connectUv4l(program.socketPath).send('39');
  await program.untilState('armed');
  await program.stop();
  return program;
}

function folderWith(files: Record<string, Buffer | string>) {
  const dir = scratchDir();
  const state = join(dir, 'state');
  mkdirSync(state);
  for (const [name, content] of Object.entries(files)) writeFileSync(join(state, name), content);
  return { dir, path: (name = '') => join(state, name) };
}

async function drivesIn(file: string) {
  const { code, stdout } = await cli(['replay', file]);
  expect(code).toBe(0);
  return stdout.match(/disarmed \(/g).length;
}

test.each(DAMAGED)('a recording that is %s is set aside, and two runs record', async (_, bytes) => {
  const { dir, path } = folderWith({ mine: bytes, 'mine.bad': 'an earlier one' });
  const launch = { dir, args: ['--record', path('mine')] };
  expect((await driveOnce(launch)).log).toContain(`kept as ${path('mine.bad.2')}`);
  await driveOnce(launch);
  expect(await drivesIn(path('mine'))).toBe(2);
  expect([readFileSync(path('mine.bad'), 'utf8'), readFileSync(path('mine.bad.2'))]).toEqual([
    'an earlier one',
    bytes,
  ]);
});

test('under the default names, even files with no trace of a recording are set aside', async () => {
  const { dir, path } = folderWith({ 'drives.jsonl.gz': NOISE, 'drives.jsonl.gz.1': 'stale sectors' });
  await driveOnce({ dir, args: ['--record'] });
  expect(await drivesIn(path('drives.jsonl.gz'))).toBe(1);
  expect(readFileSync(path('drives.jsonl.gz.bad'))).toEqual(NOISE);
  expect(readFileSync(path('drives.jsonl.gz.1.bad'), 'utf8')).toBe('stale sectors');
});

test('a recording with a torn end is carried on', async () => {
  const { dir, path } = folderWith({ mine: Buffer.concat([WHOLE, WHOLE.subarray(0, 40)]) });
  await driveOnce({ dir, args: ['--record', path('mine')] });
  expect(await drivesIn(path('mine'))).toBe(3);
});

test('under a name that the user chose, an unknown file is left alone and the vehicle still drives', async () => {
  const { dir, path } = folderWith({ mine: NOISE });
  expect((await driveOnce({ dir, args: ['--record', path('mine')] })).log).toContain('Not recording');
  expect(readFileSync(path('mine'))).toEqual(NOISE);
});

test('the user’s own archive is refused before anything is moved', async () => {
  const { dir, path } = folderWith({ mine: WHOLE.subarray(0, 40), 'mine.1': gzipSync('my notes') });
  const program = new Program({ dir, args: ['--record', path('mine')] });
  expect([await program.exited, readdirSync(path()).sort()]).toEqual([2, ['mine', 'mine.1']]);
});
