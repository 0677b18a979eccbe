/**
 * The hotspot on the kernel's simulated radios, with real NetworkManager, wpa_supplicant and dnsmasq. The phone and
 * the home router are radios in namespaces of the guest. Each test goes on where the last one ended.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { FLASHED } from '../cli/install/stock-images.ts';
import type { Guest } from '../kernel/rig/guest.ts';
import type { Job } from '../kernel/rig/job.ts';
import { deb } from '../package/built.ts';
import { Service } from '../package/service.ts';
import { PiCard, SLOWLY } from './pi-card.ts';

const HOTSPOT = 'flybridge-hotspot';
const WELL_PAST_THE_WAIT_MS = 75_000;
const ELSEWHERE = `
ip netns add phone; iw phy phy1 set netns name phone
ip netns add home; iw phy phy2 set netns name home`;
const HOME_PROFILE = `[connection]\nid=home\ntype=wifi\n[wifi]\nssid=home
[ipv4]\nmethod=manual\naddress1=198.18.0.2/24\n[ipv6]\nmethod=ignore\n`;

const card = new PiCard('bookworm');
let guest: Guest;
let router: Job;
let phone: Job;

const joined = async () =>
  (await guest.exec('nmcli -g NAME connection show --active | grep -vx lo')).stdout.trim();
const starts = async () =>
  (await guest.run(`journalctl -o cat -u ${HOTSPOT}`)).split('Starting the hotspot').length - 1;

async function radio(where: string, name: string, network: string) {
  await guest.write(`/run/${where}.conf`, `ctrl_interface=/run/${where}\nnetwork={\n${network}\n}\n`);
  return guest.spawn(`exec ip netns exec ${where} wpa_supplicant -i ${name} -c /run/${where}.conf`);
}

const startRouter = () => radio('home', 'wlan2', 'ssid="home"\nmode=2\nfrequency=2412\nkey_mgmt=NONE');

async function joinAsPrinted(printed: string) {
  const [, name, password] = /Join the Wi-Fi "(.*)" with the password (\w+)/.exec(printed);
  phone = await radio('phone', 'wlan1', `ssid="${name}"\npsk="${password}"`);
  await phone.until(() => phone.stdout.includes('CTRL-EVENT-CONNECTED'), 'the phone to join');
  const onPhone = 'ip netns exec phone';
  const lease = await guest.run(`${onPhone} /rig/busybox udhcpc -i wlan1 -fnq -t 20 -s /bin/true 2>&1`);
  await guest.run(`${onPhone} ip address replace ${/lease of (\S+)/.exec(lease)[1]}/24 dev wlan1`);
  await card.expectAnswer(/hotspot, open https:\/\/([\d.]+):8080/.exec(printed)[1], onPhone);
}

beforeAll(async () => {
  await card.prepare(FLASHED.none);
  const profile = '/etc/NetworkManager/system-connections/home.nmconnection';
  guest = await card.powerOn({
    modules: ['mac80211_hwsim radios=3'],
    before: `${ELSEWHERE}\n(umask 77; echo '${HOME_PROFILE}' >${profile})`,
    longestRunS: 2400,
  });
  await guest.run('until [ -S /run/systemd/private ]; do sleep 0.2; done');
  router = await startRouter();
}, 1_200_000);

afterEach(async ({ task }) => {
  if (task.result.state === 'fail') console.log(await card.story(), phone?.stdout);
});

afterAll(() => card.discard());

describe('the hotspot', { timeout: 900_000 }, () => {
  test('stays down on a known network, where power saving is off', async () => {
    await card.untilInstalled();
    await expect.poll(joined, SLOWLY).toBe('home');
    await sleep(WELL_PAST_THE_WAIT_MS);
    expect(await guest.run(`systemctl is-active ${HOTSPOT}`)).toBe('active');
    expect([await joined(), await starts()]).toEqual(['home', 0]);
    await guest.run('iw dev wlan0 set power_save on; nmcli connection up home');
    expect(await guest.run('iw dev wlan0 get power_save')).toBe('Power save: off');
  });

  test('stays down when that network goes while the vehicle is armed', async () => {
    const service = new Service(guest);
    await service.steer();
    await router.stop();
    const armedFor = async (done: () => Promise<boolean> | boolean) => {
      for (; !(await done()); await sleep(2000)) await service.steer();
    };
    await armedFor(async () => (await joined()) === '');
    const endMs = performance.now() + WELL_PAST_THE_WAIT_MS;
    await armedFor(() => performance.now() > endMs);
    expect(await starts()).toBe(0);
    await service.leave();
  });

  test('comes up after the disarm as WPA2, and a phone reaches the page by what "card" printed', async () => {
    await expect.poll(joined, SLOWLY).toBe(HOTSPOT);
    await joinAsPrinted(card.printed);
    expect(await guest.run('ip netns exec phone wpa_cli -p /run/phone status')).toMatch(
      /freq=2437.*pairwise_cipher=CCMP.*group_cipher=CCMP.*key_mgmt=WPA2-PSK/s,
    );
    expect((await guest.exec('flybridge doctor')).stdout).toMatch(/ok +wi-fi .*\nok +hotspot +"flybridge-/);
    expect(card.printed).toContain(await guest.run('flybridge hotspot'));
  });

  test('keeps the phone through an upgrade', async () => {
    await guest.run(`dpkg --install /host${deb('amd64')}`);
    await sleep(15_000);
    expect(await guest.run(`systemctl is-active ${HOTSPOT}`)).toBe('active');
    expect(phone.stdout).not.toContain('CTRL-EVENT-DISCONNECTED');
    await card.expectAnswer('10.42.0.1', 'ip netns exec phone');
  });

  test('ends at "hotspot off", and "hotspot on" makes a new one though the radio is off', async () => {
    await phone.stop();
    await guest.run('flybridge hotspot off');
    await expect
      .poll(async () => (await guest.exec(`systemctl is-active ${HOTSPOT}`)).stdout, SLOWLY)
      .toBe('inactive\n');
    expect(await guest.run('nmcli radio wifi off; nmcli -g NAME connection show')).not.toContain(HOTSPOT);
    const printed = await guest.run('flybridge hotspot on');
    expect(card.printed).not.toContain(/password \w+/.exec(printed)[0]);
    await expect.poll(joined, SLOWLY).toBe(HOTSPOT);
    await joinAsPrinted(printed);
  });

  test('makes way for the known network once nobody uses it', async () => {
    await phone.stop();
    router = await startRouter();
    await expect.poll(joined, SLOWLY).toBe('home');
  });
});
