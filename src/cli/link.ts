import type { Command } from 'commander';
import { EVERY_ADDRESS, linkTo } from '../config/address.ts';
import { loadServer } from '../config/load.ts';
import { linkText } from '../guard/console/link.ts';
import { stateFolder } from '../storage/folder.ts';
import { configOption, hostOption, portOption, stateDirOption } from './options.ts';

interface Flags {
  config?: string;
  stateDir?: string;
  host?: string;
  port?: number;
  watch?: boolean;
  rotate?: boolean;
}

async function link(flags: Flags): Promise<void> {
  const { ensureTokens, rotateTokens, requireTokens } = await import('../storage/tokens.ts');
  const server = loadServer(flags.config, (text) => process.stderr.write(`warning: ${text}\n`));
  const stateDir = stateFolder(flags.stateDir);
  const pilot = process.env.FLYBRIDGE_TOKEN;
  if (pilot === undefined) requireTokens(stateDir);
  if (flags.rotate) {
    await rotateTokens(stateDir);
    process.stderr.write(
      'Both stored tokens are new. A running flybridge disarms and drops every session.\n',
    );
    if (pilot !== undefined)
      process.stderr.write('FLYBRIDGE_TOKEN still overrides the pilot token: change it too.\n');
  }
  const tokens = await ensureTokens(stateDir, {
    pilot,
    warn: (text) => process.stderr.write(`warning: ${text}\n`),
  });
  const at = { host: flags.host ?? server.host ?? EVERY_ADDRESS, port: flags.port ?? server.port };
  process.stdout.write(
    linkText(linkTo(server, at, flags.watch ? tokens.watch : tokens.pilot), process.stdout.isTTY),
  );
}

export function addLink(program: Command): void {
  program
    .command('link')
    .description('print the link to open, and its QR code')
    .option('--watch', 'the link that can watch and stop, but not drive')
    .option('--rotate', 'replace both tokens first, so that old links stop working')
    .addOption(configOption())
    .addOption(stateDirOption())
    .addOption(hostOption())
    .addOption(portOption())
    .action(link);
}
