/** The `[server]` and `[remote]` keys of a config that cannot be read, so that the rescue page is at the usual links. */
import { stringify } from 'smol-toml';
import type * as z from 'zod';
import { serverSchema } from '../sections/network.ts';
import { checkRemote, remoteSchema } from '../sections/remote.ts';
import { keyLines } from './lines.ts';
import { readToml } from './syntax.ts';
import { mendValues } from './values.ts';

function valueOn(line: string, section: string, key: string, schema: z.ZodType): unknown {
  try {
    const { raw } = readToml(`[${section}]\n${line.replace(/^[^=:]*/, key)}`, '');
    const table = mendValues(raw).raw[section];
    return schema.safeParse(table).success ? Object.values(table as object)[0] : undefined;
  } catch {
    return undefined;
  }
}

/** Each key of that section that makes sense by itself. */
function salvage(lines: string[], section: string, schema: z.ZodType): Record<string, unknown> {
  const table: Record<string, unknown> = {};
  for (const { path, line } of keyLines(lines)) {
    const key = new RegExp(`^${section}\\.(\\w+)$`, 'i').exec(path)?.[1]?.toLowerCase();
    const value = key && valueOn(lines[line - 1] ?? '', section, key, schema);
    if (key && value !== undefined) table[key] ??= value;
  }
  return table;
}

/** As TOML. */
export function salvageServer(text: string): string {
  const lines = text.split('\n');
  const server = salvage(lines, 'server', serverSchema);
  if (!server.cert || !server.key) for (const key of ['cert', 'key']) delete server[key];
  const { data: remote } = remoteSchema.safeParse(salvage(lines, 'remote', remoteSchema.partial()));
  return stringify(remote && checkRemote(remote).next().done ? { server, remote } : { server });
}
