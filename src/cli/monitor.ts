import { type Command, InvalidArgumentError } from 'commander';
import type { MonitorOptions } from './monitor/print.ts';

const SOURCES = ['w1', 'uevent', 'proc'] as const;

function addSource(value: string, before: string[] = []): string[] {
  if (!SOURCES.some((source) => source === value))
    throw new InvalidArgumentError(`Allowed: ${SOURCES.join(', ')}.`);
  return [...new Set([...before, value])];
}

async function monitor(flags: MonitorOptions & { from?: string }): Promise<void> {
  const { exitOnSignal } = await import('./monitor/exit-on-signal.ts');
  exitOnSignal();
  if (flags.from === undefined) await (await import('./monitor/kernel.ts')).monitorKernel(flags);
  else await (await import('./monitor/file.ts')).monitorFile(flags.from, flags);
}

export function addMonitor(program: Command): void {
  program
    .command('monitor')
    .description("print the kernel's 1-Wire, device and process events")
    .option('--source <source>', `${SOURCES.join(', ')}; repeatable (default: all)`, addSource)
    .option('--from <file>', 'decode datagrams saved one a line in hex; - is stdin')
    .option('--json', 'print JSON Lines')
    .action(monitor);
}
