/** The `[server]` keys of a config that cannot be read, so that the rescue page is at the usual link. */
import { stringify } from 'smol-toml';
import { serverSchema } from '../sections/network.ts';
import { keyLines } from './lines.ts';
import { readToml } from './syntax.ts';
import { mendValues } from './values.ts';

function valueOn(line: string, key: string): unknown {
  try {
    const { raw } = readToml(`[server]\n${line.replace(/^[^=:]*/, key)}`, '');
    const { server } = mendValues(raw).raw;
    return serverSchema.safeParse(server).success ? Object.values(server as object)[0] : undefined;
  } catch {
    return undefined;
  }
}

/** TOML with each of those keys that makes sense by itself. */
export function salvageServer(text: string): string {
  const lines = text.split('\n');
  const server: Record<string, unknown> = {};
  for (const { path, line } of keyLines(lines)) {
    const key = /^server\.(\w+)$/i.exec(path)?.[1]?.toLowerCase();
    const value = key && valueOn(lines[line - 1] ?? '', key);
    if (key && value !== undefined) server[key] ??= value;
  }
  if (!server.cert || !server.key) for (const key of ['cert', 'key']) delete server[key];
  return stringify({ server });
}
