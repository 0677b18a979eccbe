import { readFileSync, writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Command } from 'commander';
import { codeOf, Failure, messageOf, UsageError } from '../system/errors.ts';
import { printable } from '../system/text.ts';
import type { Replay } from './replay/replay.ts';

async function load(file: string): Promise<Replay> {
  const { Replay } = await import('./replay/replay.ts');
  try {
    return new Replay(readFileSync(file));
  } catch (error) {
    const known = error instanceof UsageError || codeOf(error) !== undefined;
    throw new UsageError(
      printable(`Cannot replay ${file}: ${known ? '' : 'its content makes no sense: '}${messageOf(error)}`),
    );
  }
}

async function replay(file: string, { html }: { html?: string }): Promise<void> {
  if (html !== undefined && resolve(html) === resolve(file))
    throw new UsageError('--html would overwrite the recording.');
  const result = await load(file);
  process.stdout.write((await import('./replay/summary.ts')).summary(result));
  if (html !== undefined) {
    const page = (await import('./replay/plots.ts')).plotPage(result, basename(file));
    try {
      writeFileSync(html, page);
    } catch (error) {
      throw new Failure(`Cannot write the plots: ${messageOf(error)}`);
    }
    process.stdout.write(`Wrote ${printable(html)}\n`);
  }
  if (result.mismatches > 0) process.exitCode = 1;
}

export function addReplay(program: Command): void {
  program
    .command('replay')
    .description('run a recording through the control core again and sum up its drives')
    .argument('<file>', 'a recording made with --record')
    .option('--html <file>', 'also write a page of plots')
    .action(replay);
}
