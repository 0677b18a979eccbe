import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { expect, test } from 'vitest';
import { scratchDir } from '../support/cleanup.ts';
import { start } from '../support/program.ts';

/** The fingerprint of the certificate that is served, whoever signed it. */
function fingerprint(program) {
  const port = Number(new URL(program.origin).port);
  return new Promise((resolve, reject) => {
    const socket = connect({ host: '127.0.0.1', port, rejectUnauthorized: false }, () => {
      resolve(socket.getPeerCertificate().fingerprint256);
      socket.destroy();
    }).on('error', reject);
  });
}

test.each([
  ['nothing', 'true'],
  ['files that a power cut spoilt', ': > token; : > watch-token; echo -----BEGIN > tls.pem'],
])('with %s in a read-only state folder, links and certificate outlast the agent', async (_, fill) => {
  const dir = scratchDir();
  const state = join(dir, 'state');
  mkdirSync(state);
  const mount = `mount -t tmpfs card ${state}; (cd ${state}; ${fill}); mount -o remount,ro ${state}; exec "$@"`;
  const program = await start({
    dir,
    prefix: ['unshare', '--mount', 'sh', '-ec', mount, 'sh'],
    config: '[server]\ntls = "on"',
  });
  await program.untilLog('EROFS');
  const identity = async () => [program.ready.url, program.ready.watch_url, await fingerprint(program)];
  const first = await identity();
  for (const agents of [2, 3]) {
    process.kill(program.ready.agent_pid, 'SIGKILL');
    await program.until(() => program.all('ready').length === agents, 'a new agent');
    expect(await identity()).toEqual(first);
  }
  expect(program.log).not.toContain(program.token);
});
