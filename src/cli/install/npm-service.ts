/** `flybridge install`: the service of the .deb, for an installation that npm made. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CONFIG_PLACES, loadConfig } from '../../config/load.ts';
import type { PresetName } from '../../config/presets.ts';
import { SERVICE_STATE_DIR } from '../../storage/folder.ts';
import { isRoot } from '../../system/accounts.ts';
import { Failure, UsageError } from '../../system/errors.ts';
import { packageRoot } from '../../system/package.ts';
import {
  AVAHI_FILE,
  ETC_CONFIG,
  HOTSPOT_SCRIPT,
  HOTSPOT_UNIT,
  PI5_OVERLAY_FILE,
  SERVICE_FILES,
  SHARE_DIR,
  UNIT,
} from './layout.ts';
import { shippedPath, shippedText, starterConfig } from './shipped.ts';
import { carryOut, command, remove, type Step, write } from './steps.ts';
import { UNIT_MARK, unitFor } from './unit.ts';

export interface InstallFlags {
  preset?: PresetName;
  dryRun?: boolean;
  undo?: boolean;
  purge?: boolean;
}

const OWN_UNIT = `/etc/systemd/system/${UNIT}`;
const SCRIPT = join(packageRoot, 'dist/flybridge.cjs');

function configSteps(preset: PresetName | undefined): Step[] {
  const existing = CONFIG_PLACES.find((place) => existsSync(place));
  if (existing === undefined) return [write(ETC_CONFIG, starterConfig(preset))];
  const inUse = loadConfig(existing).vehicle.preset;
  if (preset === undefined || preset === inUse) return [];
  throw new UsageError(`${existing} has the preset "${inUse}" and is kept. Edit it, and leave out --preset.`);
}

function installSteps(preset: PresetName | undefined): Step[] {
  const unit = unitFor(process.execPath, SCRIPT);
  // Only the tarball has it compiled.
  const overlay = shippedPath(PI5_OVERLAY_FILE);
  return [
    ...configSteps(preset),
    ...SERVICE_FILES.map(({ source, path }) =>
      write(`/etc/${path}`, source === UNIT ? unit : shippedText(source)),
    ),
    write(join(SHARE_DIR, HOTSPOT_SCRIPT), shippedText(HOTSPOT_SCRIPT)),
    ...(existsSync(overlay) ? [write(join(SHARE_DIR, PI5_OVERLAY_FILE), readFileSync(overlay))] : []),
    command('systemd-sysusers', 'flybridge.conf'),
    command('systemctl', 'enable', UNIT),
    command('systemctl', 'restart', UNIT),
    command(process.execPath, SCRIPT, 'link'),
  ];
}

function undoSteps(purge: boolean): Step[] {
  const files = [...SERVICE_FILES.map(({ path }) => `/etc/${path}`), AVAHI_FILE, SHARE_DIR];
  if (purge) files.push(...CONFIG_PLACES, dirname(ETC_CONFIG), SERVICE_STATE_DIR);
  const removals = files.filter((path) => existsSync(path)).map(remove);
  if (!existsSync(OWN_UNIT)) return removals;
  const hotspot = existsSync(`/etc/systemd/system/${HOTSPOT_UNIT}`)
    ? [command('systemctl', 'stop', HOTSPOT_UNIT)]
    : [];
  return [
    command('systemctl', 'disable', '--now', UNIT),
    ...hotspot,
    ...removals,
    command('systemctl', 'daemon-reload'),
  ];
}

function requireOurs(): void {
  if (existsSync(`/usr/lib/systemd/system/${UNIT}`)) {
    throw new Failure(
      'The .deb is installed and has set up the service already. "sudo apt remove flybridge" removes it.',
    );
  }
  if (existsSync(OWN_UNIT) && !readFileSync(OWN_UNIT, 'utf8').startsWith(UNIT_MARK))
    throw new Failure(`${OWN_UNIT} is masked or was written by someone else. Move it away first.`);
}

export async function install({ preset, dryRun = false, undo, purge = false }: InstallFlags): Promise<void> {
  requireOurs();
  const steps = undo || purge ? undoSteps(purge) : installSteps(preset);
  if (!dryRun && !isRoot())
    throw new Failure('This needs root: run it with sudo, or look first with --dry-run.');
  if (!dryRun && !existsSync('/run/systemd/system'))
    throw new Failure('systemd is not running here. Have your own init system start "flybridge run".');
  await carryOut(steps, dryRun);
  if (steps.length === 0) process.stdout.write('There is nothing to remove.\n');
  else if (undo && !purge && !dryRun)
    process.stdout.write('The config, tokens, trims and recordings are kept. --purge deletes them.\n');
}
