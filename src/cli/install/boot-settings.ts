/** What a card's boot files need before the configured outputs can work. */
import { UsageError } from '../../system/errors.ts';
import type { Mounted } from './mounted.ts';
import { type Step, write } from './steps.ts';

export interface BootPlan {
  steps: Step[];
  warnings: string[];
  /** A change to cmdline.txt, which is written once, with the first boot's own arguments. */
  commandLine?: (text: string) => string;
}

/**
 * A step that rewrites a boot file, or none if that would change nothing. Its other bytes stay as they are,
 * apart from what a Windows editor adds and a boot script would take for part of a word.
 */
export function edit(on: Mounted, name: string, change: (text: string) => string): Step[] {
  const before = on.bytes(name)?.toString('latin1');
  if (before === undefined) return [];
  if (before.includes('\0'))
    throw new UsageError(
      `${on.path(name)} is not plain text, so the board cannot read it. Save it as UTF-8.`,
    );
  const text = before.replace(/^(\xef\xbb\xbf)+/, '').replace(/\r\n?/g, '\n');
  const changed = change(text);
  return changed === text
    ? []
    : [{ ...write(on.path(name), Buffer.from(changed, 'latin1')), detail: changed }];
}
