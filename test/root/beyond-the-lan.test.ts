import { join } from 'node:path';
import { expect, test } from 'vitest';
import { EVERY_ADDRESS } from '../../src/config/address.ts';
import { arm, openPage } from '../support/browser.ts';
import { scratchDir } from '../support/cleanup.ts';
import { BOARD, background, remotePilot, sh } from '../support/namespaces.ts';
import { start } from '../support/program.ts';
import { until } from '../support/wait.ts';

async function expectToSteer(program, link) {
  const page = await openPage(program.ready.url, { launch: link.launch });
  await arm(page);
  await page.keyboard.press('ArrowRight');
  expect(await program.untilWidths({ roll: 1510 })).toBeDefined();
}

test('with the direct path blocked, the page steers through coturn', async () => {
  const link = await remotePilot();
  const dir = scratchDir();
  const files = ['--log-file', join(dir, 'log'), '--pidfile', join(dir, 'pid'), '--db', join(dir, 'db')];
  const only = ['-n', '--no-cli', '--no-tls', '--no-dtls', '--no-tcp', '-L', BOARD, '-E', BOARD];
  background('turnserver', [
    ...only,
    ...files,
    '--lt-cred-mech',
    '--realm',
    'test',
    '--user',
    'pilot:p@ss:word',
  ]);
  await until(() => sh('ss -uln').includes(':3478'), 'coturn');
  link.filter({ up: 'udp dport != 3478', down: 'udp sport != 3478' });
  const config = `[[webrtc.ice_servers]]\nurl = "turn:${BOARD}:3478"\nusername = "pilot"\ncredential = "p@ss:word"`;
  await expectToSteer(await start({ config, args: ['--host', BOARD] }), link);
  expect(link.dropped()[0]).toBeGreaterThan(0);
});

test('with one UDP port open, udp_port is enough', async () => {
  const link = await remotePilot();
  link.filter({ up: 'udp dport != 40000' });
  await expectToSteer(await start({ config: 'webrtc.udp_port = 40000', args: ['--host', BOARD] }), link);
});

test('on every address it serves HTTPS, and the printed link works from another machine', async () => {
  const link = await remotePilot();
  const program = await start({ args: ['--host', '0.0.0.0'] });
  expect(program.ready.url).toMatch(/^https:\/\/198\.18\.0\.1:/);
  await expectToSteer(program, link);
});

test('control follows the address that the page was opened at, though a quicker way exists', async () => {
  const link = await remotePilot(1);
  await link.shape({ both: { delay_ms: 30 } });
  sh(
    `ip link add name wifi type veth peer name wifi netns ${link.pid}; ip address add 198.18.2.1/24 dev wifi; ip link set wifi up`,
  );
  link.there(
    'ip address add 198.18.2.2/24 dev wifi; ip link set wifi up; ip route replace default via 198.18.2.1',
  );
  const program = await start({
    args: ['--host', '0.0.0.0'],
    config: '[link]\ntimeout_ms = 1500\n[video]\nsource = "off"',
  });
  const page = await openPage(program.ready.url.replace('198.18.0.1', BOARD), { launch: link.launch });
  await arm(page);
  sh('ip address flush dev wifi');
  await page.keyboard.press('ArrowRight');
  await program.untilWidths({ roll: 1510 });
  expect(program.all('state').map(({ state }) => state)).toEqual(['disarmed', 'armed']);
});

test('with no host in the config, a page opened over IPv6 steers', async () => {
  const link = await remotePilot();
  const enable = (device, n) =>
    `echo 0 >/proc/sys/net/ipv6/conf/${device}/accept_dad; echo 0 >/proc/sys/net/ipv6/conf/${device}/disable_ipv6; ip address add fd00:1::${n}/64 dev ${device} nodad`;
  sh(enable('board', 1));
  link.there(`${enable('pilot', 2)}; ip -6 route add default dev pilot`);
  link.filter({ up: 'meta nfproto ipv4' });
  const program = await start({ args: ['--host', EVERY_ADDRESS] });
  program.ready.url = program.ready.url.replace('198.18.0.1', '[fd00:1::1]');
  await expectToSteer(program, link);
});
