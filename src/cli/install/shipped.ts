/** The files that come with this installation, in systemd/. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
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
