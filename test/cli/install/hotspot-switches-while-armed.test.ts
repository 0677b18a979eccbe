/** The script's decisions, with stand-ins for its clock, systemd and nmcli. test/images has the real ones. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../../src/system/package.ts';
import { Board } from '../../guard/outputs/stand-ins/board.ts';

const STAND_INS = `
t=0 active=active status=disarmed radio=enabled saved=802-11-wireless:yes
wifi=disconnected:wlan0: wire=unavailable:eth0:
sleep() { t=$((t + $1)); world; echo $((700 + t)).25 1.00 >$root/proc/uptime; [ $t -le $END_S ]; }
systemctl() { printf 'ActiveState=%s\\nStatusText=%s (why)\\n' $active $status; }
nmcli() {
  case "$*" in
    *' device') printf 'loopback:connected (externally):lo:lo\\nwifi:%s\\nethernet:%s\\n' "$wifi" "$wire" ;;
    *'connection show') echo $saved ;;
    'radio wifi') echo $radio ;;
    'radio wifi on') radio=enabled wifi=disconnected:wlan0: ;;
    *' up '*) echo "> up $t"; wifi=connected:wlan0:flybridge-hotspot ;;
    *' down '* | *' delete '*) echo "> $2 $t"; wifi=disconnected:wlan0: ;;
  esac
}
during() { [ $t -gt $1 ] && [ $t -le $2 ]; }
armed() { if during $1 $2; then status=\${3:-armed}; else status=disarmed; fi; }
`;
const PROFILE = '/var/lib/flybridge/hotspot.nmconnection';

/** `world` runs as each 5 s pass. Gives each switch and its second. */
function switches(world: string, endS: number) {
  const { env } = new Board(undefined, {
    [PROFILE]: 'profile',
    '/proc/uptime': '700.25 1.00\n',
    '/proc/net/unix': '0: 2 0 10000 1 1 77 @flybridge-gpio\n',
    '/sys/class/net/wlan0/statistics/rx_packets': '0\n',
  });
  const script = `${STAND_INS}\nworld() { ${world}; }\n. "$0"`;
  const options = { env: { ...process.env, ...env, END_S: String(endS) }, encoding: 'utf8' } as const;
  const stdout = execFileSync(
    'sh',
    ['-c', `${script} || true`, join(packageRoot, 'systemd/hotspot.sh')],
    options,
  );
  return stdout.match(/(?<=^> ).*/gm) ?? [];
}

const TRAFFIC = 'echo $t >$root/sys/class/net/wlan0/statistics/rx_packets';

test.each([
  ['no network', ':', 60, ['up 45']],
  ['no network, on a busy board', 't=$((t + 10))', 60, ['up 45']],
  ['a known network', 'wifi=connected:wlan0:home', 60, []],
  ['a cable', 'wire=connected:eth0:wired', 60, []],
  [
    'a network that goes',
    'during 0 20 && wifi=connected:wlan0:home; during 20 25 && wifi=disconnected:wlan0:',
    70,
    ['up 65'],
  ],
  [
    'a network that never lets it in',
    "during 0 5 && wifi='connecting (configuring):wlan0:home'",
    95,
    ['up 90'],
  ],
  ['a radio with no country', 'during 0 5 && radio=disabled wifi=unavailable:wlan0:', 60, ['up 50']],
  ['armed just before it is due', 'armed 40 60', 110, ['up 105']],
  ['in failsafe', 'armed 0 99 failsafe', 60, []],
  ['a guard that is not the service', 'active=inactive', 60, []],
  ['a service that has failed', 'active=failed status=armed; : >$root/proc/net/unix', 60, ['up 45']],
  ['unused', ':', 400, ['up 45', 'down 350', 'up 395']],
  ['unused, with no network to look for', 'saved=', 360, ['up 45']],
  ['in use', TRAFFIC, 360, ['up 45']],
  ['unused but armed', 'armed 345 999', 360, ['up 45']],
  [
    'switched off while armed',
    `armed 45 70; during 50 55 && rm $root${PROFILE}`,
    200,
    ['up 45', 'delete 75'],
  ],
  [
    'given a new password while armed',
    `armed 45 70; during 50 55 && echo new >$root${PROFILE}`,
    125,
    ['up 45', 'delete 75', 'up 120'],
  ],
])('%s', (_, world, endS, expected) => {
  expect(switches(world, endS)).toEqual(expected);
});
