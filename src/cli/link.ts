import type { Command } from 'commander';
import { EVERY_ADDRESS, linkTo } from '../config/address.ts';
import { loadWaysIn } from '../config/load.ts';
import { remoteLinkTo, SHORT_TOKEN } from '../config/remote-link.ts';
import { linkText, remoteLinkText } from '../guard/console/link.ts';
import { stateFolder } from '../storage/folder.ts';
import { Failure, UsageError } from '../system/errors.ts';
import { configOption, hostOption, portOption, stateDirOption } from './options.ts';

interface Flags {
  config?: string;
  stateDir?: string;
  host?: string;
  port?: number;
  watch?: boolean;
  rotate?: boolean;
  remote?: boolean;
}

function warn(text: string): void {
  process.stderr.write(`warning: ${text}\n`);
}

async function link(flags: Flags): Promise<void> {
  const { ensureTokens, rotateTokens, requireTokens } = await import('../storage/tokens.ts');
  const { server, remote } = loadWaysIn(flags.config, warn);
  if (flags.remote && !remote)
    throw new UsageError(
      'The config has no [remote] table, so there is no remote link. network.md says how to add one.',
    );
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
  const token = (await ensureTokens(stateDir, { pilot, warn }))[flags.watch ? 'watch' : 'pilot'];
  const at = { host: flags.host ?? server.host ?? EVERY_ADDRESS, port: flags.port ?? server.port };
  const { stdout } = process;
  if (!flags.remote) stdout.write(linkText(linkTo(server, at, token), stdout.isTTY));
  if (!remote) return;
  const { ensureRemoteId } = await import('../storage/remote-id.ts');
  const url = remoteLinkTo(remote, await ensureRemoteId(stateDir, { warn }), token);
  if (!url && flags.remote) throw new Failure(`The token ${SHORT_TOKEN}`);
  if (!url) warn(`The token ${SHORT_TOKEN}`);
  // Two codes on one screen are hard to tell apart.
  stdout.write(remoteLinkText(url, stdout.isTTY && flags.remote === true));
}

export function addLink(program: Command): void {
  program
    .command('link')
    .description('print the link to open, and its QR code')
    .option('--watch', 'the link that can watch and stop, but not drive')
    .option('--remote', 'only the link through the broker, with its own QR code')
    .option('--rotate', 'replace both tokens first, so that old links stop working')
    .addOption(configOption())
    .addOption(stateDirOption())
    .addOption(hostOption())
    .addOption(portOption())
    .action(link);
}
