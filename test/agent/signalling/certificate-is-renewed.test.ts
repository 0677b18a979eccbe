import { chmodSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ensureCertificate } from '../../../src/storage/certificate.ts';
import { scratchDir } from '../../support/cleanup.ts';
import { statusTrusting } from '../../support/https.ts';
import { start } from '../../support/program.ts';
import { connectUv4l } from '../../support/uv4l.ts';

test('renewed files are served with no break in a drive, and half a renewal is not', async () => {
  const dir = scratchDir();
  const [old, renewed] = await Promise.all([1, 2].map(() => ensureCertificate(scratchDir())));
  /** As certbot does: a new file that only its owner can read, and then a new link. */
  const install = (name: string, pem: string, n: number) => {
    writeFileSync(join(dir, `${name}${n}`), pem);
    chmodSync(join(dir, `${name}${n}`), 0o600);
    symlinkSync(`${name}${n}`, join(dir, 'draft'));
    renameSync(join(dir, 'draft'), join(dir, name));
  };
  for (const name of ['cert', 'key']) install(name, old, 1);
  const program = await start({ dir, config: '[server]\ntls = "on"\ncert = "cert"\nkey = "key"' });
  await connectUv4l(program.socketPath).send('39');

  install('cert', renewed, 2);
  await program.untilLog('the old ones stay');
  expect(await statusTrusting(program, old)).toBe(200);
  install('key', renewed, 2);
  await program.untilLog('Serving the renewed certificate');
  expect(await statusTrusting(program, renewed)).toBe(200);
  expect([program.state, program.widths.roll, program.all('ready').length]).toEqual(['armed', 1510, 1]);
});
