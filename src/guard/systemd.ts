import { closeSync } from 'node:fs';
import { addon } from '../system/addon.ts';

/** Tells systemd, if it is listening. A full queue loses the message and does not block. */
export function notifySystemd(message: string): void {
  const path = process.env.NOTIFY_SOCKET;
  if (!path) return;
  const fd = addon().connectDatagram(path.replace(/^@/, '\0'));
  if (fd < 0) return;
  addon().send(fd, Buffer.from(message));
  closeSync(fd);
}

/** Feeds the watchdog from this event loop, so that a stuck guard is noticed. */
export function feedWatchdog(): void {
  const periodMs = Number(process.env.WATCHDOG_USEC) / 1000;
  if (periodMs > 0) setInterval(() => notifySystemd('WATCHDOG=1'), periodMs / 4).unref();
}
