import { spawnSync } from 'node:child_process';
import { chmodSync, chownSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ensureTokens } from '../../src/storage/tokens.ts';
import { scratchDir } from '../support/cleanup.ts';
import { sh } from '../support/namespaces.ts';
import { procField } from '../support/processes.ts';
import { cli, Program, start } from '../support/program.ts';
import { connectUv4l } from '../support/uv4l.ts';

const NOBODY = 65_534;

function connectAsNobody(path) {
  const script =
    'import socket, sys; socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET).connect(sys.argv[1])';
  return spawnSync('/usr/bin/python3', ['-c', script, path], {
    uid: NOBODY,
    gid: NOBODY,
    cwd: '/',
    encoding: 'utf8',
  });
}

test('started as root, no thread of the agent keeps a uid, group or capability of root', async () => {
  const pid = (await start({ config: 'server.user = "nobody"', args: ['--port', '443'] })).ready.agent_pid;
  for (const thread of readdirSync(`/proc/${pid}/task`)) {
    const field = (name) => procField(pid, `task/${thread}/status`, name).trim().split(/\s+/);
    expect(new Set([...field('Uid'), ...field('Gid')])).toEqual(new Set([`${NOBODY}`]));
    expect(field('Groups')).not.toContain('0');
    expect(field('CapPrm')).toEqual(['0000000000000000']);
  }
});

test.each(['root', 'no-such-user'])('server.user = %s is refused', async (user) => {
  const program = new Program({ config: `server.user = "${user}"` });
  expect([await program.exited, program.events]).toEqual([2, []]);
});

test('other local users reach the UV4L socket only through uv4l.group', async () => {
  expect(connectAsNobody((await start()).socketPath).stderr).toContain('PermissionError');
  const open = await start({ config: 'uv4l.group = "nogroup"' });
  expect(connectAsNobody(open.socketPath).status).toBe(0);
  await open.until(() => open.widths, 'the connection to arm it');
});

test('with the state folder on a full disk it starts, says so, and steers', async () => {
  const dir = scratchDir();
  sh(`mkdir ${dir}/state`);
  const fill = `mount -t tmpfs -o size=4k full ${dir}/state; head -c 4096 /dev/zero > ${dir}/state/filler; exec "$@"`;
  const program = await start({
    dir,
    prefix: ['unshare', '--mount', 'sh', '-ec', fill, 'sh'],
    config: 'record.enabled = true',
  });
  await program.untilLog('ENOSPC');
  await connectUv4l(program.socketPath).send('39');
  await program.untilLog('Recording has paused');
  expect((await program.status()).channels.roll).toBe(1510);
});

test('link tells a token that it may not read from one that is missing', async () => {
  const [closed, empty] = [scratchDir(), scratchDir()];
  await ensureTokens(closed);
  chmodSync(closed, 0o700);
  // Root's own folders stay open to it only by these capabilities.
  chownSync(closed, 1, 1);
  const prefix = ['setpriv', '--bounding-set=-dac_override,-dac_read_search'];
  const [unreadable, missing] = await Promise.all(
    [closed, empty].map((dir) => cli(['link', '--state-dir', dir], { prefix })),
  );
  expect([unreadable.stderr, missing.stderr]).toEqual([
    expect.stringContaining('Cannot read the token'),
    expect.stringContaining('There is no token'),
  ]);
});
