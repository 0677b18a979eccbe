import { writeSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { isJournal } from '../guard/console/log-format.ts';
import type { Spawned } from '../guard/spawn-agent.ts';
import { notifySystemd } from '../guard/systemd.ts';
import { Failure } from '../system/errors.ts';
import { packageVersion } from '../system/package.ts';
import { addCard } from './card.ts';
import { addCheck } from './check.ts';
import { addDoctor } from './doctor.ts';
import { addHotspot } from './hotspot.ts';
import { addInstall } from './install.ts';
import { addLink } from './link.ts';
import { addMonitor } from './monitor.ts';
import { addPage } from './page.ts';
import { addReplay } from './replay.ts';
import { addRun } from './run.ts';
import { addSafe } from './safe.ts';
import { addW1 } from './w1.ts';

const OTHER_COMMANDS = [
  addCheck,
  addLink,
  addPage,
  addHotspot,
  addSafe,
  addDoctor,
  addW1,
  addMonitor,
  addReplay,
  addInstall,
  addCard,
];

/** The package installs anywhere, for these and for `flybridge/client`. */
const ON_ANY_SYSTEM = ['card', 'check', 'page', 'replay'];

function requireLinux(_program: Command, command: Command): void {
  if (process.platform === 'linux' || ON_ANY_SYSTEM.includes(command.name())) return;
  throw new Failure(
    `"flybridge ${command.name()}" needs Linux: run it on the board. What works here is ${ON_ANY_SYSTEM.join(', ')} and flybridge/client.`,
  );
}

function fail(error: unknown): never {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : 2);
  const text =
    error instanceof Failure ? error.message : String((error as Error | undefined)?.stack ?? error);
  try {
    writeSync(2, `${isJournal(2) ? text.replace(/^/gm, '<3>') : text}\n`);
    notifySystemd(`STATUS=${text.split('\n')[0]}`);
  } finally {
    process.exit(error instanceof Failure ? error.exitCode : 1);
  }
}

export function main(headStart: Spawned | undefined): void {
  const program = new Command('flybridge')
    .description('Drive servos from a browser or UV4L.')
    .version(packageVersion())
    .showHelpAfterError('Add --help for the usage.')
    .hook('preAction', requireLinux)
    .exitOverride();

  addRun(program, headStart);
  for (const add of OTHER_COMMANDS) add(program);
  program.parseAsync().catch(fail);
}
