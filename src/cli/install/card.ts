/**
 * `flybridge card`. The board's own dpkg installs the package at the first boot, so nothing of the card
 * runs on this computer, and the result is the same as after "apt install".
 */
import { isIP } from 'node:net';
import { EVERY_ADDRESS, isWildcard } from '../../config/address.ts';
import { vehicleText } from '../../config/kits.ts';
import type { Config } from '../../config/load.ts';
import { linkText, remoteLinkText } from '../../guard/console/link.ts';
import { UsageError } from '../../system/errors.ts';
import { boardTable, planArmbianBoot } from './armbian-boot.ts';
import type { BootPlan } from './boot-settings.ts';
import { cameraNotes, imageWarnings, wiring } from './card-advice.ts';
import { type ConfigFlags, planConfig } from './card-config.ts';
import { planNetwork } from './card-network.ts';
import { type CardSystem, inspectCard } from './card-system.ts';
import { readDeb } from './deb-file.ts';
import { findCard, typedFolder } from './find-card.ts';
import { addHook, removeHook } from './first-boot-hook.ts';
import { INSTALL_FOLDER } from './layout.ts';
import { hotspotText, linkAt } from './links.ts';
import { makePayload, type RootFile } from './payload.ts';
import { type PiTarget, planPiBoot } from './pi-boot.ts';
import type { PiModel } from './pi-models.ts';
import { carryOut, command, remove, type Step } from './steps.ts';
import { toBoot } from './to-boot.ts';
import { toRoot } from './to-root.ts';

export interface CardFlags extends ConfigFlags {
  board?: PiModel;
  boot?: string;
  deb?: string;
  hotspot?: boolean;
  linkHost?: string;
  dryRun?: boolean;
}

export function planBoot(card: CardSystem, config: Config, pi5Overlay: Buffer, target: PiTarget): BootPlan {
  const { boot } = card;
  const table = boardTable(card);
  if (boot?.has('config.txt')) return planPiBoot(card, boot, config, pi5Overlay, target);
  if (target.model)
    throw new UsageError(
      `--board ${target.model} is a Raspberry Pi, and this card is not for one. Leave it out.`,
    );
  if (boot && table) return planArmbianBoot(table, boot, config);
  const unknown =
    'This is not a card for a Raspberry Pi or a known Orange Pi. Set output.driver in its config.';
  return { steps: [], warnings: config.output.driver === 'auto' ? [unknown] : [] };
}

function deliver({ root, boot, isNew }: CardSystem, files: readonly RootFile[], plan: BootPlan): Step[] {
  const adjust = plan.commandLine ?? String;
  // What an earlier run left there would bring back its tokens.
  const stale = boot?.has(INSTALL_FOLDER) ? [remove(boot.path(INSTALL_FOLDER))] : [];
  if (!root) return boot ? [...stale, ...toBoot(boot, files, isNew), ...addHook(boot, adjust)] : [];
  // The root first: without sudo that fails, and the card is still as the earlier run left it.
  return [
    ...toRoot(root, files),
    ...(boot ? removeHook(boot, adjust) : []),
    ...stale,
    command('sync', '--file-system', root.top),
  ];
}

export async function prepareCard(folder: string | undefined, flags: CardFlags): Promise<void> {
  if (flags.linkHost !== undefined && !isIP(flags.linkHost) && !/^[\w.-]{1,253}$/.test(flags.linkHost))
    throw new UsageError('--link-host takes a host name or an address, with no port.');
  const card = inspectCard(folder === undefined ? findCard() : typedFolder(folder), flags.boot);
  const { hostName = 'raspberrypi' } = card;
  const { config, ownConfig, steps: configSteps } = planConfig(card, flags);
  const deb = readDeb(flags.deb, card.architecture);
  const boot = planBoot(card, config, deb.pi5Overlay, { model: flags.board, ownConfig });
  const network = planNetwork(card, hostName, flags.hotspot);
  const { hotspot, stopPowerSaving } = network;
  const { files, pilotToken, remoteUrl } = await makePayload(config, {
    deb: deb.bytes,
    hostName,
    hotspot,
    stopPowerSaving,
  });
  await carryOut(
    [...configSteps, ...boot.steps, ...network.steps, ...deliver(card, files, boot)],
    flags.dryRun ?? false,
  );

  const listensAt = config.server.host ?? EVERY_ADDRESS;
  const host = flags.linkHost ?? (isWildcard(listensAt) ? `${hostName}.local` : listensAt);
  const { stdout, stderr } = process;
  if (!flags.dryRun) {
    const shown = hotspot ?? network.kept;
    stdout.write(
      `\nThe card is ready (${vehicleText(config.vehicle)}). Keep what follows, and keep it to yourself.\n`,
    );
    stdout.write(linkText(linkAt(config.server, host, pilotToken), stdout.isTTY));
    if (remoteUrl) stdout.write(`\n${remoteLinkText(remoteUrl, stdout.isTTY)}`);
    if (shown) stdout.write(`\n${hotspotText(shown, config.server, pilotToken, stdout.isTTY)}`);
    stdout.write(`\nWire ${wiring(card, config)}.\nEject the card and start the board from it.\n`);
  }
  // After the codes, which fill a screen.
  for (const note of [...network.notes, ...cameraNotes(card, config, flags.board)])
    stdout.write(`note: ${note}\n`);
  for (const warning of [...config.warnings, ...boot.warnings, ...imageWarnings(card, host)])
    stderr.write(`warning: ${warning}\n`);
}
