import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { writeAtomically } from '../system/atomic-write.ts';
import { codeOf, Failure, UsageError } from '../system/errors.ts';
import { packageRoot } from '../system/package.ts';
import { printable } from '../system/text.ts';

const OUR_MARK = '<meta name="generator" content="flybridge" />';

async function writePage(file: string): Promise<void> {
  const page = readFileSync(join(packageRoot, 'dist/page.html'));
  const name = printable(file);
  try {
    const present = statSync(file, { throwIfNoEntry: false });
    if (present && !(present.isFile() && (present.size === 0 || readFileSync(file).includes(OUR_MARK))))
      throw new UsageError(
        `${name} is there already, and is not a flybridge page. Give another name, or remove it.`,
      );
    await writeAtomically(file, page, 0o644);
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure(
      `Cannot write ${name} (${codeOf(error)}). Name a file in a folder that you can write to.`,
    );
  }
  process.stdout.write(
    `Wrote ${name}. It holds no token. Open it, or put it on a host of yours and set remote.page_url.\n`,
  );
}

export function addPage(program: Command): void {
  program
    .command('page')
    .description('write the cockpit as one HTML file, for remote links')
    .argument('<file>', 'such as flybridge.html')
    .action(writePage);
}
