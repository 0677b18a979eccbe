import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Module } from './modules.ts';

export function notice(title: string, text: string): string {
  return `\n${'='.repeat(78)}\n${title}\n\n${text.trim()}\n`;
}

/** The licence of every production package, whether it is inside a bundle or beside it. */
export function moduleNotices(modules: readonly Module[], scratch: string): string {
  const notices = modules.slice(1).map(({ name, version, license, location }) => {
    const folder = join(scratch, location);
    const texts = readdirSync(folder)
      .filter((file) => /^(licen[cs]e|copying|copyright|notice)/i.test(file))
      .map((file) => readFileSync(join(folder, file), 'utf8'));
    if (texts.length === 0 && !license) throw new Error(`${name} names no licence, so it cannot be shipped.`);
    return notice(`${name} ${version}`, texts.join('\n') || `Licence: ${license}`);
  });
  return `flybridge contains or comes with the software below.\n${[...new Set(notices)].join('')}`;
}
