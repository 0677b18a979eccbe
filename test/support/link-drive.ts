/** A car driven from Chromium across a link that can be shaped, and what became of the drive. */
import { nowMs } from '../../src/system/clock.ts';
import { arm, openPage } from './browser.ts';
import { onCleanup } from './cleanup.ts';
import { BOARD, remotePilot } from './namespaces.ts';
import { start } from './program.ts';
import { sleep } from './wait.ts';

/** A rate, behind a queue of 1.5 s. */
export const modem = (kbps: number) => ({ kbps, queue_bytes: Math.round((kbps * 1500) / 8) });

/**
 * Runs in the page. It sweeps a gamepad's steering, holds the throttle, and lets go and arms again after a disarm.
 * It also notes each frame that is shown, with its age by the agent's clock: both run on this machine's.
 */
const PILOT = `
  window.shown = [];
  window.driving = false;
  const buttons = Array.from({ length: 17 }, () => ({ pressed: false }));
  navigator.getGamepads = () => {
    const live = driving && ['armed', 'failsafe'].includes(document.body.dataset.state);
    const axes = live ? [0, -0.8, Math.sin(performance.now() / 300), 0] : [0, 0, 0, 0];
    return [{ id: 'Pad', index: 0, mapping: 'standard', connected: true, axes, buttons }];
  };
  setInterval(() => driving && document.body.dataset.state === 'disarmed' && document.querySelector('#arm').click(), 100);
  addEventListener('DOMContentLoaded', () => {
    const video = document.querySelector('#picture');
    const note = (now, { rtpTimestamp, width }) => {
      shown.push({ now, rtpTimestamp, width });
      video.requestVideoFrameCallback(note);
    };
    video.requestVideoFrameCallback(note);
  });`;

/** When the page's clock began, on CLOCK_MONOTONIC. */
export async function pageOriginMs(page) {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('Performance.enable');
  const { metrics } = await devtools.send('Performance.getMetrics');
  await devtools.detach();
  return metrics.find(({ name }) => name === 'NavigationStart').value * 1000;
}

export async function openDrivingPage(url: string, launch) {
  // A small window, since the machine that draws it also encodes and shapes.
  const page = await openPage(url, {
    launch,
    before: PILOT,
    context: { viewport: { width: 667, height: 375 } },
  });
  const originMs = await pageOriginMs(page);
  /** The frames shown in this stretch of time. */
  async function pictures(fromMs: number, toMs = nowMs()) {
    const all: any[] = await page.evaluate('shown');
    return all
      .map(({ now, rtpTimestamp, width }) => {
        const atMs = originMs + now;
        return { atMs, width, ageMs: (((Math.round(atMs * 90) % 2 ** 32) - rtpTimestamp) | 0) / 90 };
      })
      .filter(({ atMs }) => atMs >= fromMs && atMs < toMs);
  }
  return { page, pictures };
}

export async function driveOverLink({
  seed = 1,
  video = true,
  config = '',
  delayMs = 20,
  host = BOARD,
  listenAt = BOARD,
  prepare = (_link) => {},
} = {}) {
  const link = await remotePilot(seed);
  await link.shape({ both: { ...modem(10_000), delay_ms: delayMs } });
  prepare(link);
  const program = await start({
    config: `preset = "car"\n${config}\n${video ? '' : '[video]\nsource = "off"'}`,
    args: ['--host', listenAt],
  });
  const url = new URL(program.ready.url);
  url.hostname = host;
  const { page, pictures } = await openDrivingPage(url.href, link.launch);
  if (video) await page.waitForSelector('[data-picture="live"]');
  await arm(page);
  await page.evaluate('driving = true');
  onCleanup(() => page.close());

  /** The states that began in this stretch of time, and the share of it that was spent armed. */
  function history(fromMs: number, toMs = nowMs()) {
    const states = program.all('state');
    const spanMs = ({ t }, i) => Math.max(0, Math.min(toMs, states[i + 1]?.t ?? toMs) - Math.max(fromMs, t));
    const armedMs = states.reduce((sum, each, i) => sum + (each.state === 'armed' ? spanMs(each, i) : 0), 0);
    const changes = states.filter(({ t }) => t >= fromMs && t < toMs);
    return {
      armed: armedMs / (toMs - fromMs),
      changes,
      disarms: changes.filter(({ state }) => state === 'disarmed').length,
    };
  }

  /** What the link carries over the next while, in kbit/s with IP headers. */
  async function rates(ms: number) {
    const [before, fromMs] = [await link.shape(), nowMs()];
    await sleep(ms);
    const after = await link.shape();
    const kbps = (way, kind) => (8 * (after[way][kind] - before[way][kind])) / (nowMs() - fromMs);
    return { video: kbps('up', 'other'), up: kbps('up', 'control'), down: kbps('down', 'control') };
  }

  return { link, program, page, pictures, history, rates };
}
