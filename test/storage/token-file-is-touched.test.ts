import { chmodSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SAFE, speedingCar } from '../support/driving.ts';
import { sleep } from '../support/wait.ts';

/** Well past the guard's wait for a file to settle. A slow machine can only hide a fault here, never make one up. */
const SETTLED_MS = 1200;
const PATIENT = '[link]\ntimeout_ms = 5000\ndisarm_ms = 5000';

function saveAsAnEditor(file: string, text: string) {
  renameSync(file, `${file}~`);
  writeFileSync(file, text);
}

test('chmod, touch and saving the same token leave the drive alone', async () => {
  const { program } = await speedingCar({ config: PATIENT });
  for (const file of ['token', 'watch-token'].map((name) => join(program.stateDir, name))) {
    const text = readFileSync(file, 'utf8');
    chmodSync(file, 0o400);
    chmodSync(file, 0o600);
    utimesSync(file, 1, 1);
    writeFileSync(file, text);
    saveAsAnEditor(file, `\uFEFF${text.trim()}\r\n`);
  }
  await sleep(SETTLED_MS);
  expect([program.state, program.all('ready').length]).toEqual(['armed', 1]);
});

test('a stored token that FLYBRIDGE_TOKEN overrides may change', async () => {
  const { program } = await speedingCar({
    config: PATIENT,
    env: { FLYBRIDGE_TOKEN: 'from-the-environment' },
  });
  writeFileSync(join(program.stateDir, 'token'), 'another');
  await sleep(SETTLED_MS);
  expect([program.state, program.all('ready').length]).toEqual(['armed', 1]);
});

test.each([
  ['edited', (file) => saveAsAnEditor(file, 'another')],
  ['emptied', (file) => writeFileSync(file, '')],
  ['deleted', (file) => rmSync(file)],
])('a token whose file is %s is revoked, with one new agent', async (_, change) => {
  const { program } = await speedingCar();
  const { token, watchToken } = program;
  change(join(program.stateDir, 'token'));
  await program.until(() => program.token !== token, 'the new link');
  expect((await program.api('/api/status', { token })).status).toBe(401);
  await sleep(SETTLED_MS);
  expect([program.widths, program.watchToken, program.all('ready').length]).toEqual([SAFE, watchToken, 2]);
});
