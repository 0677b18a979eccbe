import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { packageRoot } from '../../../system/package.ts';

export interface Asset {
  path: string;
  type: string;
  body: Buffer;
}

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.png': 'image/png',
  '.webmanifest': 'application/manifest+json',
  '.svg': 'image/svg+xml',
};

/** The page, held in memory: no request ever names a file, and none waits for the card. */
export function loadAssets(): Asset[] {
  const folder = join(packageRoot, 'dist/web');
  return readdirSync(folder).map((name) => ({
    path: name === 'index.html' ? '/' : `/${name}`,
    type: TYPES[extname(name)] ?? 'application/octet-stream',
    body: readFileSync(join(folder, name)),
  }));
}
