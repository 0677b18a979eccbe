/** `npm run perf:remote`: what the way through a broker costs, with the server from examples/remote. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureCertificate } from '../src/storage/certificate.ts';
import { launchChromium, untilPageState, visit } from '../test/support/browser.ts';
import { scratchDir } from '../test/support/cleanup.ts';
import { onSavedPage, untilDialledIn } from '../test/support/mosquitto.ts';
import { start } from '../test/support/program.ts';
import { exampleServer, twoNats } from '../test/support/two-nats.ts';
import { sleep } from '../test/support/wait.ts';
import { measureFleet } from './fleet.ts';
import { startUnshared, totalMb } from './footprint.ts';
import { alone, print, runParts, setting } from './harness.ts';
import { report } from './report.ts';

const IDLE_S = setting('IDLE_S', 300);
/** The page's own clock starts as its link is opened. */
const NOTE_DRIVABLE = `new MutationObserver(() => {
  if (document.body?.dataset.state === 'disarmed') window.drivableAtMs ??= performance.now();
}).observe(document, { subtree: true, attributeFilter: ['data-state'] });`;

/** The server lies halfway. */
async function secondsToDrive(roundTripMs: number, relayOnly: boolean) {
  const net = await twoNats(roundTripMs / 4);
  if (relayOnly) net.openOnlyTheRelay();
  const { config, trust } = await exampleServer();
  const program = await start({ config, prefix: net.prefix });
  await untilDialledIn(program);
  const browser = await launchChromium({ ...net.launch, args: trust });
  // A browser that has only just started is still busy with that.
  await sleep(1500);
  const { page } = await visit(onSavedPage(program.ready.remote_url), {
    browser,
    before: NOTE_DRIVABLE,
    context: { ignoreHTTPSErrors: false },
  });
  await untilPageState(page, 'disarmed');
  return (await page.evaluate<number>('drivableAtMs')) / 1000;
}

async function connect() {
  await report('From opening the link to being able to arm, in seconds', async () => {
    const rows = {};
    for (const ms of [100, 200]) {
      const [direct, relayed] = [
        await alone(() => secondsToDrive(ms, false)),
        await alone(() => secondsToDrive(ms, true)),
      ];
      rows[`round trip ${ms} ms`] = { direct, relayed };
    }
    return rows;
  });
}

async function memory() {
  await report('Memory that [remote] adds to an idle vehicle, in MB of PSS', async () => {
    const { config, ca } = await exampleServer();
    // As on a board, whose page has TLS anyway.
    const withPage = (text: string) => `${text}\n[server]\ntls = "on"\n`;
    const launches = [
      { config: withPage('preset = "car"') },
      { config: withPage(config) },
      // Node then loads its whole list of CAs, as for a public one.
      { config: withPage(config.replace(/^ca = .*/m, '')), env: { NODE_EXTRA_CA_CERTS: ca } },
    ];
    const programs = [];
    for (const launch of launches) {
      // Making a certificate, as a first start does, would leave more behind than is measured here.
      const dir = scratchDir();
      await ensureCertificate(join(dir, 'state'));
      programs.push((await startUnshared({ ...launch, dir })).program);
    }
    for (const program of programs.slice(1)) await untilDialledIn(program);
    await sleep(20_000);
    const [without, own, listed] = programs.map((program) => totalMb(program));
    return {
      MB: { without, 'more with a private CA': own - without, 'more with a public CA': listed - without },
    };
  });
}

async function idle() {
  const net = await twoNats(25);
  const program = await start({ config: (await exampleServer()).config, prefix: net.prefix });
  const bytes = () => {
    const line = readFileSync('/proc/self/net/dev', 'utf8')
      .split('\n')
      .find((each) => each.includes(net.vehicle.wire));
    const counts = line.split(':')[1].trim().split(/\s+/).map(Number);
    return counts[0] + counts[8];
  };
  await untilDialledIn(program);
  // Midway between two pings.
  await sleep(15_000);
  const dialling = bytes();
  await sleep(1000 * IDLE_S);
  const perDayMb = (((bytes() - dialling) / IDLE_S) * 86_400) / 1e6;
  print(`IP traffic of an idle vehicle, both ways, over ${IDLE_S} s`, [
    ['to dial in, kB', dialling / 1000],
    ['a day, MB', perDayMb],
  ]);
}

await runParts({ connect, memory, idle, fleet: () => report('A fleet on one mosquitto', measureFleet) });
