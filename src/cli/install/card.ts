/**
 * `flybridge card`. The board's own dpkg installs the package at the first boot, so nothing of the card
 * runs on this computer, and the result is the same as after "apt install".
 */
import { existsSync, readFileSync } from 'node:fs';
import { mkdir, rm, symlink } from 'node:fs/promises';
import { isIP } from 'node:net';
import { dirname, join } from 'node:path';
import { EVERY_ADDRESS, isWildcard, linkTo, usesTls } from '../../config/address.ts';
import { type Config, loadConfig } from '../../config/load.ts';
import { parseConfig } from '../../config/parse.ts';
import { PRESET_NAMES, type PresetName } from '../../config/presets.ts';
import { linkText } from '../../guard/console/link.ts';
import { ensureCertificate } from '../../storage/certificate.ts';
import { SERVICE_STATE_DIR } from '../../storage/folder.ts';
import { ensureTokens, rotateTokens } from '../../storage/tokens.ts';
import { UsageError } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';
import { boardTable, movedPins, planArmbianBoot } from './armbian-boot.ts';
import type { BootPlan } from './boot-settings.ts';
import { type CardSystem, inspectCard } from './card-system.ts';
import { readDeb } from './deb-file.ts';
import { ETC_CONFIG } from './layout.ts';
import { planPiBoot } from './pi-boot.ts';
import { shippedText, starterConfig } from './shipped.ts';
import { carryOut, command, type Step, write } from './steps.ts';

export interface CardFlags {
  preset?: PresetName;
  config?: string;
  boot?: string;
  deb?: string;
  linkHost?: string;
  dryRun?: boolean;
}

const FIRST_BOOT = 'flybridge-first-boot.service';

function presetConfig(card: CardSystem, preset: PresetName | undefined, source: string): Config {
  const config = parseConfig(starterConfig(preset), source);
  const table = boardTable(card);
  return table ? parseConfig(config.text + movedPins(table, config), source) : config;
}

function planConfig(card: CardSystem, flags: CardFlags): { config: Config; steps: Step[] } {
  const { root, boot } = card;
  const [place, name] = boot ? [boot, 'flybridge.toml'] : [root, ETC_CONFIG];
  const path = place.path(name);
  const present = [path, root.path(ETC_CONFIG)].find((file) => existsSync(file));
  if (flags.preset === undefined && flags.config === undefined) {
    if (present) return { config: loadConfig(present), steps: [] };
    throw new UsageError(`Say what the vehicle is: --preset ${PRESET_NAMES.join('|')}, or --config FILE.`);
  }
  const config =
    flags.config === undefined ? presetConfig(card, flags.preset, path) : loadConfig(flags.config);
  if (config.server.cert) {
    throw new UsageError(
      `${config.source}: server.cert names a file that is not on the card. Add it and server.key after the first boot.`,
    );
  }
  const replaced = present === path && place.text(name) !== config.text;
  const backup = replaced ? [write(`${path}.old`, readFileSync(path))] : [];
  return { config, steps: [...backup, write(path, config.text)] };
}

function planBoot(card: CardSystem, config: Config, pi5Overlay: Buffer): BootPlan {
  const { boot } = card;
  const table = boardTable(card);
  if (boot?.has('config.txt')) return planPiBoot(card, boot, config, pi5Overlay);
  if (boot && table) return planArmbianBoot(table, boot, config);
  const unknown =
    'This is not a card for a Raspberry Pi or a known Orange Pi. Set output.driver in its config.';
  return { steps: [], warnings: config.output.driver === 'auto' ? [unknown] : [] };
}

function wiring(card: CardSystem, { output, vehicle }: Config): string {
  if (output.driver === 'crsf' || output.driver === 'msp')
    return `the flight controller to ${printable(output.device ?? '')}`;
  const onChip = output.driver === 'pca9685' || output.device !== undefined;
  const numbering = onChip ? 'channel' : (boardTable(card)?.numbering ?? 'GPIO');
  return vehicle.channels.map(({ name, pin }) => `${name} to ${numbering} ${pin}`).join(', ');
}

/** Always new ones: a card flashed from another card's image must not open to that card's link. */
function secretsStep(stateDir: string, host: string): Step {
  return {
    what: `make new tokens and a certificate in ${stateDir}`,
    async run(): Promise<void> {
      await mkdir(dirname(stateDir), { recursive: true });
      await rm(join(stateDir, 'tls.pem'), { force: true });
      await rotateTokens(stateDir);
      await ensureCertificate(stateDir, { host });
    },
  };
}

function enableStep(wantsDir: string): Step {
  const link = join(wantsDir, FIRST_BOOT);
  return {
    what: `link ${link}`,
    async run(): Promise<void> {
      await mkdir(wantsDir, { recursive: true });
      await rm(link, { force: true });
      await symlink(`../${FIRST_BOOT}`, link);
    },
  };
}

function cardLink({ server }: Config, host: string, token: string): string {
  // Whether it is HTTPS depends on where the board listens, not on the name that leads there.
  const tls = usesTls(server, server.host ?? EVERY_ADDRESS) ? 'on' : 'off';
  return linkTo({ ...server, tls }, { host, port: server.port }, token);
}

export async function prepareCard(rootDir: string, flags: CardFlags): Promise<void> {
  if (flags.linkHost !== undefined && !isIP(flags.linkHost) && !/^[\w.-]+$/.test(flags.linkHost))
    throw new UsageError('--link-host takes a host name or an address, with no port.');
  const card = inspectCard(rootDir, flags.boot);
  const { root, hostName } = card;
  const { config, steps: configSteps } = planConfig(card, flags);
  const deb = readDeb(flags.deb, card.architecture);
  const boot = planBoot(card, config, deb.pi5Overlay);
  const stateDir = root.path(SERVICE_STATE_DIR);
  await carryOut(
    [
      write(root.path('var/cache/flybridge/flybridge.deb'), deb.bytes),
      ...configSteps,
      ...boot.steps,
      ...(config.output.driver === 'pca9685'
        ? [write(root.path('etc/modules-load.d/flybridge.conf'), 'i2c-dev\n')]
        : []),
      secretsStep(stateDir, hostName),
      write(root.path(`etc/systemd/system/${FIRST_BOOT}`), shippedText(FIRST_BOOT)),
      // Last, so that a card pulled out early starts nothing that is half there.
      enableStep(root.path('etc/systemd/system/multi-user.target.wants')),
      command('sync', '--file-system', root.top),
    ],
    flags.dryRun ?? false,
  );

  const listensAt = config.server.host ?? EVERY_ADDRESS;
  const host = flags.linkHost ?? (isWildcard(listensAt) ? `${hostName}.local` : listensAt);
  const warnings = [...config.warnings, ...boot.warnings];
  if (host.endsWith('.local') && !card.has('avahi-daemon'))
    warnings.push(
      `This image has no Avahi, so ${host} may not be found. Put the board's address in its place.`,
    );
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
  if (flags.dryRun) return;

  const { pilot } = await ensureTokens(stateDir);
  process.stdout.write(
    `\nThe card is ready (preset ${config.vehicle.preset}). Wire ${wiring(card, config)}.\nUnmount it and start the board. Keep this link to yourself:\n` +
      linkText(cardLink(config, host, pilot), process.stdout.isTTY),
  );
}
