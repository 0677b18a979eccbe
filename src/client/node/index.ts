/**
 * `flybridge/client` under Node. The link runs in a child process, because node-datachannel keeps its process alive
 * for as long as a connection is open, and cannot be loaded by two threads. So a script ends when its own work does,
 * its pauses are no break in the link, and however it dies the child is left to tell the vehicle.
 */
import { fork } from 'node:child_process';
import { isRemoteLink } from '../../protocol/remote/link.ts';
import { checkLink } from '../script/checks.ts';
import type { Port, Report } from '../script/port.ts';
import type { ConnectOptions } from '../script/types.ts';
import { Vehicle } from '../script/vehicle.ts';
import { sharedNowMs } from './clock.ts';
import type { Start } from './pilot-process.ts';

export * from '../script/types.ts';

function checkOptions(
  { fingerprint, selfSigned = true, ...others }: ConnectOptions,
  link: string,
): ConnectOptions {
  // A misspelt fingerprint must not pass for one that was checked.
  const [unknown] = Object.keys(others);
  if (unknown)
    throw new TypeError(`connect has no option "${unknown}". They are fingerprint and selfSigned.`);
  if (fingerprint === undefined) return { selfSigned: selfSigned === true };
  const digits = String(fingerprint).replace(/^.*=|[:\s]/g, '');
  if (!/^[\da-f]{64}$/i.test(digits))
    throw new TypeError('fingerprint must be the 64 hex digits of a SHA-256, with or without colons.');
  if (new URL(link).protocol !== 'https:' || isRemoteLink(link))
    throw new TypeError(
      'fingerprint is for a local https:// link. With this link the vehicle shows no certificate.',
    );
  return { fingerprint: digits.toUpperCase() };
}

function startPilot(start: Start, hear: (report: Report) => void): Port {
  const child = fork(new URL('./pilot-process.js', import.meta.url), {
    // Out of reach of Ctrl-C, so that a script's own handler can still stop the vehicle.
    detached: true,
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const fail = (why: unknown): void =>
    hear({
      type: 'ended',
      problem: { code: 'closed', message: `The process that keeps the link has gone: ${why}` },
    });
  child.on('message', (report) => hear(report as Report));
  child.on('error', fail);
  child.on('disconnect', () => fail('it was killed, or has crashed.'));
  child.unref();
  // A failed write is followed by one of the events above.
  const send = (message: object): void => void (child.connected && child.send(message, () => {}));
  // Not as an argument, which every user of the machine could read.
  send(start);
  return {
    nowMs: sharedNowMs,
    send,
    keepAlive: (wanted) => (wanted ? child.channel?.ref() : child.channel?.unref()),
    close: () => child.connected && child.disconnect(),
  };
}

export async function connect(link: string | URL, options: ConnectOptions = {}): Promise<Vehicle> {
  const text = checkLink(link);
  const start: Start = { type: 'start', link: text, options: checkOptions(options, text) };
  return Vehicle.over((hear) => startPilot(start, hear));
}
