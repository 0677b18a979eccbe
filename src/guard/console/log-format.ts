import { fstatSync } from 'node:fs';
import { printable } from '../../system/text.ts';

const LEVELS: Record<number, [name: string, syslog: number]> = {
  20: ['debug', 7],
  30: ['info', 6],
  40: ['warn', 4],
  50: ['error', 3],
};

/** systemd names the journal's stream, so that a redirected descriptor is not mistaken for it. */
export function isJournal(fd: number): boolean {
  if (!process.env.JOURNAL_STREAM) return false;
  const { dev, ino } = fstatSync(fd);
  return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
}

function parse(line: string): Record<string, unknown> {
  try {
    const record: unknown = JSON.parse(line);
    const { level, msg } = record as Record<string, unknown>;
    if (typeof level === 'number' && typeof msg === 'string') return record as Record<string, unknown>;
  } catch {
    // What an agent prints as it crashes is not JSON.
  }
  return { level: 50, msg: line };
}

/** One of pino's lines as people read it, led by its level or by the journal's priority mark. */
export function readableLog(line: string, journal: boolean): string {
  const { level, msg, time: _time, pid: _pid, name: _name, ...fields } = parse(line);
  const [levelName, priority] = LEVELS[Number(level)] ?? ['error', 3];
  const details = Object.entries(fields).map(([key, value]) => ` ${key}=${JSON.stringify(value)}`);
  return `${journal ? `<${priority}>` : `${levelName}: `}${printable(`${msg}${details.join('')}`)}\n`;
}
