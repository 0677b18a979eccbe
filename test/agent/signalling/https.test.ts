import { X509Certificate } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { usesTls } from '../../../src/config/address.ts';
import { ensureCertificate } from '../../../src/storage/certificate.ts';
import { arm, openPage } from '../../support/browser.ts';
import { scratchDir } from '../../support/cleanup.ts';
import { statusTrusting } from '../../support/https.ts';
import { Program, start } from '../../support/program.ts';
import { wrongClock } from '../../support/wrong-clock.ts';

const TLS = '[server]\ntls = "on"\n';

test.each([
  ['auto', '127.0.0.1', false],
  ['auto', '0.0.0.0', true],
  ['auto', '127.example.org', true],
  ['off', '0.0.0.0', false],
])('tls = %s on %s is %s', (tls, host, expected) => {
  expect(usesTls({ tls }, host)).toBe(expected);
});

test('a certificate made while the clock was wrong is valid, private and kept', async () => {
  const program = await start({ config: TLS, env: wrongClock('+7000d').env });
  const file = join(program.stateDir, 'tls.pem');
  const pem = readFileSync(file, 'utf8');
  const { validFrom, validTo } = new X509Certificate(pem);
  expect([validFrom, validTo, statSync(file).mode & 0o777]).toEqual([
    expect.stringContaining('1970'),
    expect.stringContaining('9999'),
    0o600,
  ]);
  await program.stop();
  expect(await statusTrusting(await start({ config: TLS, dir: program.dir }), pem)).toBe(200);
});

test('a plain visit is redirected with its token, and the page drives over HTTPS', async () => {
  const program = await start({ config: TLS });
  const page = await openPage(program.ready.url.replace('https:', 'http:'));
  expect(page.url()).toMatch(/^https:/);
  await arm(page);
  await program.untilWidths({ roll: 1500 });
});

test('the user’s own certificate is used, and a useless one is a config error', async () => {
  const dir = scratchDir();
  const pem = await ensureCertificate(dir);
  const own = await start({ dir, config: `${TLS}cert = "tls.pem"\nkey = "tls.pem"` });
  expect(await statusTrusting(own, pem)).toBe(200);
  const broken = new Program({ config: `${TLS}cert = "flybridge.toml"\nkey = "flybridge.toml"` });
  expect(await broken.exited).toBe(2);
  expect(broken.log).toContain('server.cert and server.key cannot be used');
});
