/** The contenders for memory and CPU, and the time to start. */
import { spawnSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { nowMs } from '../src/system/clock.ts';
import { launchChromium, openPage } from '../test/support/browser.ts';
import { onCleanup, scratchDir } from '../test/support/cleanup.ts';
import { Client } from '../test/support/client.ts';
import { type Launch, Program } from '../test/support/program.ts';
import { until } from '../test/support/wait.ts';
import { clipCamera } from './clip.ts';
import { baseline, eachCheckout, flybridge } from './contenders.ts';
import { memoryMb } from './usage.ts';

/** A copy of Node: PSS would otherwise bill a share of its pages to the benchmark's own processes. */
function ownNode() {
  const node = join(scratchDir(), 'node');
  copyFileSync(process.execPath, node);
  return node;
}

export function startUnshared(launch: Launch = {}) {
  return flybridge({ ...launch, prefix: ['sh', '-c', `shift; exec ${ownNode()} "$@"`, 'sh'] });
}

export const totalMb = ({ ready }, field = 'Pss') =>
  memoryMb({ agent: ready.agent_pid, guard: ready.guard_pid }, field);

/** A stick that never rests, at 100 frames a second, so that nearly every frame is a write. */
function stir(client: Client) {
  client.stopFrames();
  const stick = setInterval(() => client.set({ axes: { right_x: Math.sin(performance.now() / 200) } }), 10);
  onCleanup(() => clearInterval(stick));
}

export const IDLE = eachCheckout('', (bin) => startUnshared({ bin }));

export const DRIVING = {
  async 'two bare processes'() {
    const contender = await baseline(ownNode(), 'baselines/floor.mjs', 'and-guard');
    const api = async (_path, { body }) => new Response(await contender.answer(body), { status: 201 });
    stir(await Client.connect({ api, until }));
    return contender;
  },
  ...eachCheckout('', async (bin) => {
    const contender = await startUnshared({ bin });
    const client = await Client.connect(contender.program);
    client.arm();
    await contender.program.untilState('armed');
    stir(client);
    return contender;
  }),
};

/** The viewers are the checkout's own page in Chromium, whose reports on each packet cost the agent time too. */
async function watchedBy(count: number, bin?: string) {
  const contender = await flybridge({ bin, config: clipCamera() });
  const browser = await launchChromium();
  const pages = [];
  // Small windows, since the same cores draw them.
  const context = { viewport: { width: 320, height: 180 } };
  while (pages.length < count) pages.push(await openPage(contender.program.ready.url, { browser, context }));
  const decoded = "document.querySelector('#picture').getVideoPlaybackQuality().totalVideoFrames";
  return { ...contender, pictures: () => Promise.all(pages.map((page) => page.evaluate(decoded))) };
}

export const VIEWERS = {
  ...eachCheckout(', 1 viewer', (bin) => watchedBy(1, bin)),
  ...eachCheckout(', 4 viewers', (bin) => watchedBy(4, bin)),
};

export async function timeStarts(count: number) {
  const times = { bare: [], ready: [] };
  const dir = scratchDir();
  for (let i = 0; i <= count; i++) {
    let startMs = nowMs();
    spawnSync(process.execPath, ['-e', '0']);
    times.bare.push(nowMs() - startMs);
    startMs = nowMs();
    const program = new Program({ dir });
    times.ready.push((await program.until(() => program.ready, 'ready')).t - startMs);
    await program.stop();
  }
  // The first start also makes the tokens.
  return { bare: times.bare.slice(1), ready: times.ready.slice(1) };
}
