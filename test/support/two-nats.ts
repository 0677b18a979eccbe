/**
 * A vehicle and a pilot, each behind a NAT of its own, with the server from examples/remote between them.
 * The test's own namespace is the internet.
 */
import { execFileSync } from 'node:child_process';
import { createHash, X509Certificate } from 'node:crypto';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../src/system/package.ts';
import { onCleanup, scratchDir } from './cleanup.ts';
import { runMosquitto } from './mosquitto.ts';
import { background, chromiumOn, newMachine, sh, startShaper } from './namespaces.ts';
import { until } from './wait.ts';

export const SERVER = '198.18.0.1';
export const OUTSIDE = { vehicle: '198.18.10.2', pilot: '198.18.20.2' };

function example(name: string, dir: string) {
  return readFileSync(join(packageRoot, 'examples/remote', name), 'utf8')
    .replaceAll('relay.example.org', SERVER)
    .replace(/\/etc\/mosquitto(\/certs)?/g, dir);
}

/** The examples as they are, but for the server's name, its folder, and a private CA. */
export async function exampleServer() {
  const dir = scratchDir();
  sh(`cd ${dir}
    key='-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 30'
    openssl req -x509 $key -subj /CN=ca -keyout ca.key -out ca.pem 2>&1
    openssl req -x509 $key -subj /CN=broker -CA ca.pem -CAkey ca.key -addext subjectAltName=IP:${SERVER} \\
      -addext basicConstraints=CA:FALSE -keyout privkey.pem -out fullchain.pem 2>&1`);
  const passwords = join(dir, 'flybridge.passwords');
  writeFileSync(passwords, 'vehicle:VEHICLE_PASSWORD\npage:PAGE_PASSWORD\n', { mode: 0o600 });
  execFileSync('mosquitto_passwd', ['-U', passwords]);
  for (const file of [passwords, join(dir, 'privkey.pem')]) chmodSync(file, 0o644);
  writeFileSync(join(dir, 'flybridge.acl'), example('mosquitto.acl', dir));
  const broker = await runMosquitto(example('mosquitto.conf', dir));

  writeFileSync(join(dir, 'turnserver.conf'), example('turnserver.conf', dir));
  const files = ['-c', join(dir, 'turnserver.conf'), '--pidfile', join(dir, 'pid'), '--db', join(dir, 'db')];
  background('turnserver', [...files, '-L', SERVER, '-E', SERVER]);
  await until(() => sh('ss -uln').includes(':3478'), 'coturn');
  const ca = join(dir, 'ca.pem');
  const key = new X509Certificate(readFileSync(join(dir, 'fullchain.pem'))).publicKey;
  const pin = createHash('sha256')
    .update(key.export({ type: 'spki', format: 'der' }))
    .digest('base64');
  // Makes Chromium take the certificate at the first try, as it would a public one.
  const trust = [`--ignore-certificate-errors-spki-list=${pin}`];
  return {
    broker,
    ca,
    trust,
    config: example('flybridge.toml', dir).replace('[remote]', `[remote]\nca = "${ca}"`),
  };
}

async function behindNat(name: 'vehicle' | 'pilot', inside: string, delayMs: number | undefined) {
  const [nat, machine] = [await newMachine(), await newMachine()];
  const [wire, gateway] = [`to-${name}`, OUTSIDE[name].replace(/2$/, '1')];
  if (delayMs === undefined) sh(`ip link add name ${wire} type veth peer name wan netns ${nat.pid}`);
  else {
    await (await startShaper(nat.pid, 1))({ both: { delay_ms: delayMs } });
    sh(`ip link set board name ${wire}`);
    nat.run('ip link set pilot name wan');
  }
  onCleanup(() => sh(`ip link delete ${wire}`));
  sh(`ip address add ${gateway}/24 dev ${wire}; ip link set ${wire} up`);
  nat.run(`ip link add name lan type veth peer name eth0 netns ${machine.pid}
    ip address add ${OUTSIDE[name]}/24 dev wan; ip link set wan up; ip route add default via ${gateway}
    ip address add ${inside}.1/24 dev lan; ip link set lan up
    echo 1 >/proc/sys/net/ipv4/ip_forward
    nft 'table ip nat {
      chain out { type nat hook postrouting priority 100; oifname wan masquerade; }
      chain own { type filter hook input priority 0; iifname wan drop; }
      chain through { type filter hook forward priority 0; iifname wan ct state new drop; }
    }'`);
  machine.run(
    `ip address add ${inside}.2/24 dev eth0; ip link set eth0 up; ip route add default via ${inside}.1`,
  );
  return { ...machine, nat, wire };
}

/** `delayMs` is one way, between each NAT and the server. */
export async function twoNats(delayMs?: number) {
  sh('echo 1 >/proc/sys/net/ipv4/ip_forward');
  const vehicle = await behindNat('vehicle', '100.64.0', delayMs);
  const pilot = await behindNat('pilot', '192.168.1', delayMs);
  const dropUdp = (rule: string) => {
    for (const { nat } of [vehicle, pilot]) nat.run(`nft 'add rule ip nat through iifname lan ${rule} drop'`);
  };
  return {
    vehicle,
    pilot,
    /** For `start`, and for `visit`. */
    prefix: vehicle.enter.split(' '),
    launch: chromiumOn(pilot),
    openOnlyTheRelay: () => dropUdp('udp dport != 3478'),
    blockUdp: () => dropUdp('meta l4proto udp'),
  };
}
