/** The child process that keeps a script's link. It lasts as long as its channel to the script. */
import { signallingFor } from '../reach.ts';
import { problemOf, ScriptPilot } from '../script/pilot.ts';
import type { Order, Report } from '../script/port.ts';
import type { ConnectOptions } from '../script/types.ts';
import { sharedNowMs } from './clock.ts';
import { fetchTrusting } from './trust.ts';

export interface Start {
  type: 'start';
  link: string;
  options: ConnectOptions;
}

/** Long enough for the vehicle to be told that the connection closes. */
const LINGER_MS = 300;

let pilot: ScriptPilot | undefined;

function report(message: Report): void {
  if (process.connected) process.send?.(message, () => {});
}

function fail(error: unknown): void {
  report({ type: 'ended', problem: problemOf(error) });
  pilot?.close();
}

async function start({ link, options }: Start): Promise<void> {
  // Loaded here, so that the script is told if there is no build of it for this machine.
  const { NodeConnection, withoutHostCandidates } = await import('./rtc.ts');
  const secure = new URL(link).protocol === 'https:';
  const signalling = await signallingFor(link, secure ? { fetch: fetchTrusting(options) } : {});
  const offer = signalling.offer.bind(signalling);
  signalling.offer = (sdp) => offer(withoutHostCandidates(sdp));
  if (!process.connected) return;
  pilot = new ScriptPilot(signalling, {
    nowMs: sharedNowMs,
    newConnection: ({ ice_servers }) => new NodeConnection(ice_servers),
    report,
  });
}

function leave(): void {
  // A plain exit would wait for WebRTC's threads.
  setTimeout(() => process.kill(process.pid, 'SIGKILL'), LINGER_MS);
  pilot?.close();
}

process.title = 'flybridge-client';
process.on('message', (message: Start | Order) => {
  if (message.type === 'start') start(message).catch(fail);
  else pilot?.take(message);
});
process.on('disconnect', leave);
process.on('uncaughtException', fail);
// A service manager signals every process of a unit, and the script may want to stop the vehicle first.
process.on('SIGTERM', () => {});
if (!process.connected) leave();
