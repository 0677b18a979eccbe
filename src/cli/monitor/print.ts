import { printable } from '../../system/text.ts';
import type { KernelEvent, Source } from './describe.ts';

export interface MonitorOptions {
  source?: Source[];
  json?: boolean;
}

export function print(event: KernelEvent, json: boolean | undefined): void {
  const { source, type, t, ...fields } = event;
  const details = Object.entries(fields).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
  );
  const time = typeof t === 'number' ? [(t / 1000).toFixed(3)] : [];
  process.stdout.write(
    `${json ? JSON.stringify(event) : printable([...time, source, type, ...details].join(' '))}\n`,
  );
}

export function note(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}
