/** For `check`: where each value that the page could set comes from. */
import { existsSync } from 'node:fs';
import { vehicleText } from '../config/kits.ts';
import { originOf } from '../config/settings/form.ts';
import type { Resolved } from '../config/settings/resolve.ts';
import { listValues } from '../config/settings/values.ts';
import { SERVICE_STATE_DIR } from '../storage/folder.ts';
import { settingsPath } from '../storage/settings.ts';
import { printable, table } from '../system/text.ts';

/** Nothing where the page has set nothing: every value is then the file's, or its preset's. */
export function originsText(resolved: Resolved, stateDir: string, givenDir: boolean): string | undefined {
  const { config, used, unused } = resolved;
  if (used.length + unused.length === 0) {
    const elsewhere = !givenDir && stateDir !== SERVICE_STATE_DIR && existsSync(SERVICE_STATE_DIR);
    return elsewhere
      ? 'What the page has set for the service is not shown. Use "sudo flybridge check".\n'
      : undefined;
  }
  const places = { page: `the page (${settingsPath(stateDir)})`, config: `the config (${config.source})` };
  const rows = listValues(config).flatMap(({ path, value }) => {
    const origin = originOf(resolved, path);
    if (origin === 'default' || value === undefined || (path[0] === 'preset' && config.vehicle.kit))
      return [];
    return [[path.join('.'), JSON.stringify(value), printable(places[origin])]];
  });
  const rest = `Any other value is the config's if it is written there, or else from ${vehicleText(config.vehicle)} or a default.\n`;
  return table([['setting', 'value', 'from'], ...rows]) + rest;
}
