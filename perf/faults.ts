/** `npm run perf:faults`: causes each fault at full deflection, and times how soon the outputs are safe. */
import { nowMs } from '../src/system/clock.ts';
import { startPigpiod } from '../test/guard/outputs/stand-ins/pigpiod.ts';
import { arm, launchChromium, untilPageState } from '../test/support/browser.ts';
import { Client } from '../test/support/client.ts';
import { floorIt, SAFE, speedingCar } from '../test/support/driving.ts';
import { isRunning, killBrowser } from '../test/support/processes.ts';
import { cli, start } from '../test/support/program.ts';
import { connectUv4l } from '../test/support/uv4l.ts';
import { sleep, until } from '../test/support/wait.ts';
import { NO_VIDEO } from './contenders.ts';
import { alone, p50, print, runParts, setting } from './harness.ts';

const TRIALS = setting('TRIALS', 50);
const CAR = `preset = "car"\n${NO_VIDEO}`;

/** Lets the drive settle for an uneven time, so that the fault meets every phase of the timers. */
const settle = () => sleep(30 + Math.random() * 60);

async function safeAfter(program, fault: () => unknown) {
  await settle();
  const faultMs = nowMs();
  await fault();
  return (await program.untilWidths(SAFE)).t - faultMs;
}

/** A trial gives one time, or one for each named limit. */
async function measure(limits: Record<string, number>, trial: () => Promise<number | number[]>) {
  const results = [];
  for (let i = 0; i < TRIALS; i++) results.push([await trial()].flat());
  const rows = Object.entries(limits).map(([name, limitMs], i) => {
    const times = results.map((result) => result[i]);
    const worstMs = Math.max(...times);
    return [name, p50(times), worstMs, `${limitMs}`, worstMs > limitMs ? 'TOO LATE' : ''];
  });
  print(`${TRIALS} trials`, [['fault', 'median ms', 'worst ms', 'limit ms', ''], ...rows]);
}

/** For faults that a vehicle lives through, so one program serves every trial. */
async function linkFault(name: string, limitMs: number, fault: (client: Client) => unknown) {
  const program = await start({ config: CAR });
  await measure({ [name]: limitMs }, async () => {
    const client = await Client.connect(program);
    await floorIt(program, client);
    const timeMs = await safeAfter(program, () => fault(client));
    client.close();
    await program.untilState('disarmed');
    return timeMs;
  });
}

const onFreshCar = (trial) => () =>
  alone(async () => trial((await speedingCar({ config: NO_VIDEO })).program));

const signal = (name) => () =>
  measure(
    { [name]: 50, [`${name}, to exit`]: 1000 },
    onFreshCar(async (program) => {
      const safeMs = await safeAfter(program, () => program.child.kill(name));
      const signalledMs = program.last('output').t - safeMs;
      await program.exited;
      return [safeMs, nowMs() - signalledMs];
    }),
  );

const agentFault = (name, signalName, limitMs) => () =>
  measure(
    { [name]: limitMs },
    onFreshCar((program) => safeAfter(program, () => process.kill(program.ready.agent_pid, signalName))),
  );

async function speedingPage(program, browser) {
  const page = await browser.newPage();
  await page.goto(program.ready.url);
  await untilPageState(page, 'disarmed');
  await arm(page);
  await page.keyboard.down('KeyW');
  await program.untilWidths({ throttle: 2000 });
  return page;
}

async function tabClosed() {
  const program = await start({ config: CAR });
  const browser = await launchChromium();
  await measure({ 'tab closed, from asking Chromium': 50 }, async () => {
    const page = await speedingPage(program, browser);
    const timeMs = await safeAfter(program, () => page.close({ runBeforeUnload: true }));
    await program.untilState('disarmed');
    await page.context().close();
    return timeMs;
  });
}

const browserKilled = () =>
  measure({ 'browser killed': 330 }, () =>
    alone(async () => {
      const program = await start({ config: CAR });
      const page = await speedingPage(program, await launchChromium());
      await settle();
      const killedMs = await killBrowser(page);
      return (await program.untilWidths(SAFE)).t - killedMs;
    }),
  );

async function uv4lClosed() {
  const program = await start({ config: `${CAR}[link]\nplain_timeout_ms = 700` });
  await measure({ 'UV4L closed': 50 }, async () => {
    const uv4l = connectUv4l(program.socketPath);
    await uv4l.send('38');
    await program.untilWidths({ throttle: 2000 });
    return safeAfter(program, uv4l.close);
  });
}

const THROTTLE_PIN = 12;
const STEERING_PIN = 13;

const onDaemon = (trial) => () =>
  alone(async () => {
    const daemon = await startPigpiod();
    const program = await start({ command: 'run', config: CAR + daemon.config });
    const client = await Client.connect(program);
    client.arm();
    await program.untilState('armed');
    client.set({ held: ['KeyW'] });
    await until(() => daemon.widths[THROTTLE_PIN] === 2000, 'full throttle');
    await settle();
    return trial({ daemon, program, client });
  });

const writeFails = () =>
  measure(
    { 'a write fails, to the other channel safe': 50 },
    onDaemon(async ({ daemon, client }) => {
      daemon.failingPins.add(STEERING_PIN);
      const faultMs = nowMs();
      client.set({ held: ['KeyW', 'KeyA'] });
      await until(() => daemon.widths[THROTTLE_PIN] === 1500, 'the throttle to close');
      daemon.failingPins.clear();
      return (
        daemon.servos.find(({ t, pin, widthUs }) => t > faultMs && pin === THROTTLE_PIN && widthUs === 1500)
          .t - faultMs
      );
    }),
  );

const guardKilled = () =>
  measure(
    { 'guard killed, to the agent’s exit': 1000, 'a whole run of "flybridge safe"': 1000 },
    onDaemon(async ({ daemon, program }) => {
      const killedMs = nowMs();
      program.child.kill('SIGKILL');
      await until(() => !isRunning(program.ready.agent_pid), 'the agent to exit');
      const goneMs = nowMs();
      const { code } = await cli(['safe', '--config', program.configPath]);
      if (code !== 0 || daemon.widths[THROTTLE_PIN] !== 1500)
        throw new Error('"flybridge safe" left the throttle open');
      return [goneMs - killedMs, nowMs() - goneMs];
    }),
  );

async function stopInFlood() {
  const { program, client } = await speedingCar({ config: NO_VIDEO });
  await measure({ 'stop, sent behind 5,000 messages from a watcher': 50 }, async () => {
    const watcher = await Client.connect(program, { token: program.watchToken });
    await floorIt(program, client);
    await settle();
    for (let i = 0; i < 5000; i++) watcher.sendFrame();
    const stopMs = nowMs();
    client.stop();
    await program.untilState('disarmed');
    const timeMs = (await program.untilWidths(SAFE)).t - stopMs;
    watcher.close();
    return timeMs;
  });
}

/** Each frame reaches the agent 400 ms after it was made. */
function delayFrames(client: Client) {
  const send = client.send.bind(client);
  client.send = (text) => setTimeout(send, 400, text);
}

const WHEEL_PIN = 12;

/** An L298N at full speed on pigpiod, until the daemon has its enable pin low. */
const wheels = (name: string, limitMs: number, fault: (parts) => unknown) => () =>
  measure({ [`H-bridge: ${name}`]: limitMs }, () =>
    alone(async () => {
      const daemon = await startPigpiod();
      const program = await start({ command: 'run', config: `kit = "l298n"\n${NO_VIDEO}${daemon.config}` });
      const client = await Client.connect(program);
      client.arm();
      await program.untilState('armed');
      client.set({ held: ['KeyW'] });
      await until(() => daemon.duties[WHEEL_PIN] === 1, 'full speed');
      await sleep(30 + Math.random() * 200);
      const faultMs = nowMs();
      fault({ program, client });
      const low = () =>
        daemon.levels.find(({ t, pin, duty }) => t > faultMs && pin === WHEEL_PIN && duty === 0);
      return (await until(low, 'the wheel to stop')).t - faultMs;
    }),
  );

await runParts({
  stop: () => linkFault('stop', 50, (client) => client.stop()),
  flood: stopInFlood,
  tab: tabClosed,
  uv4l: uv4lClosed,
  term: signal('SIGTERM'),
  int: signal('SIGINT'),
  hup: signal('SIGHUP'),
  killed: agentFault('agent killed', 'SIGKILL', 50),
  frozen: agentFault('agent frozen', 'SIGSTOP', 250),
  up: () =>
    linkFault('link silent towards the agent', 330, (client) => Object.assign(client, { mute: true })),
  down: () =>
    linkFault('link silent towards the pilot', 330, (client) => Object.assign(client, { deaf: true })),
  late: () => linkFault('frames arrive 400 ms late', 330, delayFrames),
  browser: browserKilled,
  write: writeFails,
  guard: guardKilled,
  'wheels-stop': wheels('stop', 50, ({ client }) => client.stop()),
  'wheels-link': wheels('link silent', 330, ({ client }) => Object.assign(client, { mute: true })),
  'wheels-frozen': wheels('agent frozen', 250, ({ program }) =>
    process.kill(program.ready.agent_pid, 'SIGSTOP'),
  ),
  'wheels-guard': wheels('guard killed', 430, ({ program }) => program.child.kill('SIGKILL')),
});
