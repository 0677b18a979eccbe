/** `npm run perf:links`: real Chromium drives a car across bad links, with the default config and video on. */
import { basename } from 'node:path';
import { nowMs } from '../src/system/clock.ts';
import { changeAddress, MOVERS } from '../test/support/address-change.ts';
import { driveOverLink, modem } from '../test/support/link-drive.ts';
import { sleep } from '../test/support/wait.ts';
import { alone, p50, percentile, runParts } from './harness.ts';
import { countPresses } from './presses.ts';
import { report } from './report.ts';
import { loadTrace, TRACE_MS } from './trace.ts';

const TRACES = process.env.TRACES?.split(',') ?? [undefined];
const SETTLE_MS = 2000;
const OUTAGES_MS = [400, 800, 1100, 1400, 2000];

/** Changes the link, and watches the drive for a while. */
async function watch(drive, change, ms: number) {
  await drive.link.shape(change);
  const fromMs = nowMs();
  const { video } = await drive.rates(ms);
  const { armed, disarms } = drive.history(fromMs);
  const ages = (await drive.pictures(fromMs)).map(({ ageMs }) => ageMs);
  const picture = ages.length > 0 && {
    'picture age ms': p50(ages),
    'its p95': percentile(ages, 0.95),
    fps: (1000 * ages.length) / ms,
    'video kbit/s': video,
  };
  return { 'armed %': 100 * armed, disarms, ...picture };
}

async function settled(options) {
  const drive = await driveOverLink(options);
  await sleep(SETTLE_MS);
  return drive;
}

/** By the encoder's own rate. A probe fills the link sooner, but is no picture. */
async function secondsToOneMegabit({ link, program }) {
  await link.shape({ up: modem(10_000) });
  const fromMs = nowMs();
  await program.until(
    () => Number([...program.log.matchAll(/"kbps":(\d+)/g)].at(-1)[1]) >= 1000,
    'the rate to rise',
  );
  return (nowMs() - fromMs) / 1000;
}

async function narrow(seed) {
  const drive = await settled({ seed });
  const { up, down } = await drive.rates(3000);
  return {
    'At 10 Mbit/s': { 'control up kbit/s': up, down },
    'Uplink falls to 1 Mbit/s': await watch(drive, { up: modem(1000) }, 15_000),
    'then to 0.5 Mbit/s': await watch(drive, { up: modem(500) }, 14_000 + 1500 * seed),
    'then widens again': { 's to 1 Mbit/s': await secondsToOneMegabit(drive) },
  };
}

async function traces(seed) {
  const rows = {};
  for (const path of TRACES) {
    for (const video of [true, false]) {
      const name = `${path ? basename(path) : 'Generated trace'}, video ${video ? 'on' : 'off'}`;
      rows[name] = await alone(async () => watch(await settled({ seed, video }), loadTrace(path), TRACE_MS));
    }
  }
  return rows;
}

/** A modem holds what it cannot send; a fading Wi-Fi loses it. */
async function outages(seed) {
  const { link, program, history } = await settled({ seed });
  const rows = {};
  for (const ms of OUTAGES_MS) {
    const row = { disarms: 0 };
    for (const [kind, on, off] of [
      ['held', { paused: true }, { paused: false }],
      ['lost', { loss: 1 }, { loss: 0 }],
    ] as const) {
      const fromMs = nowMs();
      await link.shape({ both: on });
      await sleep(ms);
      await link.shape({ both: off });
      const endMs = nowMs();
      row[`${kind}: control back ms`] = (await program.untilState('armed')).t - endMs;
      row.disarms += history(fromMs).disarms;
      await sleep(SETTLE_MS);
    }
    rows[`Outage of ${ms / 1000} s`] = row;
  }
  return rows;
}

async function loss(seed) {
  const lossy = (loss, delayMs) =>
    alone(async () => watch(await settled({ seed, delayMs }), { both: { loss } }, 30_000));
  return { '10 % loss at 120 ms': await lossy(0.1, 60), '30 % loss at 60 ms': await lossy(0.3, 30) };
}

async function addresses(seed) {
  const rows = {};
  for (const mover of MOVERS) {
    const { backMs } = await alone(() => changeAddress(mover, { seed, settleMs: SETTLE_MS + 700 * seed }));
    rows[`The ${mover}`] = { 'armed again after s': backMs / 1000 };
  }
  return rows;
}

await runParts({
  narrow: () => report('A narrow uplink, behind a queue of 1.5 s', narrow),
  traces: () => report('Mobile links', traces),
  outages: () => report('Outages', outages),
  loss: () => report('Loss each way', loss),
  addresses: () => report('One end changes its address', addresses),
  presses: () => countPresses('20 % loss each way', 1, 20),
});
