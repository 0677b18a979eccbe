import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchDir } from '../support/cleanup.ts';
import { statusTrusting } from '../support/https.ts';
import { cli, configFile, Program, start } from '../support/program.ts';

const V1 = join(import.meta.dirname, '../fixtures/stored-v1');
const PEM = readFileSync(join(V1, 'tls.pem'), 'utf8');
const TLS = '[server]\ntls = "on"\n';

function stateWith(name: string, content: string) {
  const dir = scratchDir();
  cpSync(V1, join(dir, 'state'), { recursive: true });
  const file = join(dir, 'state', name);
  writeFileSync(file, content);
  return { dir, file };
}

test.each([
  ['empty', '', false],
  ['all zeros', '\0'.repeat(PEM.length), false],
  ['cut in its key', PEM.slice(0, 100), true],
  ['cut after its key', PEM.slice(0, PEM.indexOf('-----BEGIN CERT')), true],
  ['cut in its certificate', PEM.slice(0, -100), true],
])('a tls.pem that is %s is made anew, with a warning', async (_, content, worthKeeping) => {
  const { dir, file } = stateWith('tls.pem', content);
  writeFileSync(`${file}.bad`, 'an earlier one');
  const program = await start({ dir, config: TLS });
  expect(await statusTrusting(program, readFileSync(file, 'utf8'))).toBe(200);
  expect(program.log).toMatch(/tls.pem is (empty|damaged)/);
  expect(readFileSync(`${file}.bad`, 'utf8')).toBe('an earlier one');
  expect(existsSync(`${file}.bad.2`) && readFileSync(`${file}.bad.2`, 'utf8')).toBe(worthKeeping && content);
});

test.each([
  ['token', ''],
  ['token', '\0'.repeat(25)],
  ['watch-token', '\n'],
])('a %s file that holds %j is made anew, with a warning', async (name, content) => {
  const { dir, file } = stateWith(name, content);
  const program = await start({ dir });
  const token = readFileSync(file, 'utf8').trim();
  expect((await program.api('/api/status', { token })).status).toBe(200);
  expect(program.log).toContain(`${file} is empty`);
});

test('flybridge link makes an empty token anew too', async () => {
  const { dir, file } = stateWith('token', '');
  const { stdout, stderr } = await cli([
    'link',
    '--state-dir',
    join(dir, 'state'),
    '--config',
    configFile(''),
  ]);
  expect(stdout).toMatch(/#token=\S{24}/);
  expect([stdout.split('#token=')[1], stderr]).toEqual([
    readFileSync(file, 'utf8'),
    expect.stringContaining('is empty'),
  ]);
});

test('the user’s own certificate is never replaced: an empty one is a config error', async () => {
  const { dir, file } = stateWith('own.pem', '');
  const program = new Program({ dir, config: `${TLS}cert = "${file}"\nkey = "${file}"` });
  expect([await program.exited, readFileSync(file, 'utf8')]).toEqual([2, '']);
});
