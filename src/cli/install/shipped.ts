/** The files that come with this installation, in systemd/. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { KIT_NAMES, KITS, type KitName } from '../../config/kits.ts';
import type { PresetName } from '../../config/presets.ts';
import { packageRoot } from '../../system/package.ts';

export function shippedPath(name: string): string {
  return join(packageRoot, 'systemd', name);
}

export function shippedText(name: string): string {
  return readFileSync(shippedPath(name), 'utf8');
}

export function starterConfig(preset: PresetName = 'classic'): string {
  return shippedText('flybridge.toml').replace(/^preset = .*/m, `preset = "${preset}"`);
}

/** The same file with a kit in place of the preset, and an example that fits a kit. */
export function kitConfig(kit: KitName): string {
  const [wheel] = Object.keys(KITS[kit].channels);
  const [head] = shippedText('flybridge.toml').split('\n\n');
  const example = `# A table adjusts the kit's channel of that name, or adds one. For example:\n# [channels.${wheel}]\n# reverse = true`;
  return `${head}\n\n# ${KIT_NAMES.join(', ')}\nkit = "${kit}"\n\n${example}\n`;
}
