/** `npm run perf:soak`: memory over a long drive, and at ten times the usual message rate. Both are recorded. */

import { churn } from '../test/support/churn.ts';
import { Client } from '../test/support/client.ts';
import { descriptorCount } from '../test/support/processes.ts';
import { sleep } from '../test/support/wait.ts';
import { startUnshared, totalMb } from './footprint.ts';
import { print, runParts, setting } from './harness.ts';

const SAMPLES = 6;

async function drive(minutes: number, framesPerSecond: number) {
  const { program } = await startUnshared({ args: ['--record'] });
  const client = await Client.connect(program);
  client.stopFrames();
  const rows = [];
  const startMs = performance.now();
  for (let sent = 0; rows.length < SAMPLES; await sleep(2)) {
    const elapsedMs = performance.now() - startMs;
    // It arms again if a busy machine has disarmed it; the count says whether that happened.
    if (client.tick.state === 'disarmed') client.set({ axes: {}, arm: client.hands.arm + 1 });
    else
      for (; sent < (elapsedMs * framesPerSecond) / 1000; sent++)
        client.set({ axes: { right_x: Math.sin(sent / 20) } });
    if (elapsedMs < ((rows.length + 1) * minutes * 60_000) / SAMPLES) continue;
    const { messages } = await program.status();
    rows.push([
      elapsedMs / 60_000,
      totalMb(program),
      totalMb(program, 'Anonymous'),
      `${messages.received}`,
      `${program.all('state').length}`,
    ]);
    program.events.splice(0, Number.POSITIVE_INFINITY, program.ready, ...program.all('state'));
  }
  print(`${framesPerSecond} frames a second`, [
    ['minute', 'PSS MB', 'anonymous MB', 'messages', 'state changes'],
    ...rows,
  ]);
}

async function cycles() {
  const { program } = await startUnshared();
  const rows = [];
  for (let round = 1; round <= 5; round++) {
    await churn(program, 1000);
    rows.push([
      `${round * 1000}`,
      totalMb(program),
      totalMb(program, 'Anonymous'),
      `${descriptorCount(program.ready.agent_pid)}`,
    ]);
  }
  print('Connect and close', [['cycles', 'PSS MB', 'anonymous MB', 'descriptors'], ...rows]);
}

await runParts({
  long: () => drive(setting('MINUTES', 30), 100),
  fast: () => drive(setting('MINUTES', 6), 1000),
  cycles,
});
