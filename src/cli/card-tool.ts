/** The entry of the download for any PC: `card` and `page`, which need no addon and nothing of Linux. */
import { Command, CommanderError } from 'commander';
import { Failure } from '../system/errors.ts';
import { packageVersion } from '../system/package.ts';
import { addCard } from './card.ts';
import { addPage } from './page.ts';

const program = new Command('flybridge')
  .description('Prepare a card that runs flybridge. The other commands are on the board.')
  .version(packageVersion())
  .showHelpAfterError('Add --help for the usage.')
  .exitOverride();
addCard(program);
addPage(program);
program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof Failure) {
    process.stderr.write(`${error.message}\n`);
    process.exitCode = error.exitCode;
  } else throw error;
});
