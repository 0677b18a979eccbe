/** The cockpit as one HTML file, which loads nothing and can reach only a broker. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { type BuildOptions, build } from 'esbuild';

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

function dataUrl(type: string, file: string): string {
  return `data:${type};base64,${readFileSync(file, 'base64')}`;
}

export async function savedPage(options: BuildOptions): Promise<string> {
  const bundle = async (entry: string): Promise<string> =>
    (await build({ ...options, entryPoints: [entry], write: false })).outputFiles
      .map(({ text }) => text)
      .join('');
  const [script, style] = [await bundle('web/saved/main.ts'), await bundle('web/saved/style.css')];
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    'connect-src ws: wss:',
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
  const head = [
    `<meta http-equiv="Content-Security-Policy" content="${policy}" />`,
    '<meta name="referrer" content="no-referrer" />',
    '<meta name="generator" content="flybridge" />',
  ].join('');
  const edits: [from: RegExp, to: string][] = [
    [/(?=<meta name="viewport")/, head],
    [/<!-- It has no start_url.*\n.*rel="manifest".*/, ''],
    [/icon\.svg/g, dataUrl('image/svg+xml', 'web/icon.svg')],
    [/icon-180\.png/, dataUrl('image/png', 'web/icon-180.png')],
    [/<link rel="stylesheet".*/, `<style>${style}</style>`],
    [/<script type="module".*/, `<script type="module">${script}</script>`],
  ];
  return edits.reduce(
    (page, [from, to]) => {
      if (page.search(from) < 0) throw new Error(`web/index.html has nothing like ${from}.`);
      return page.replace(from, () => to);
    },
    readFileSync('web/index.html', 'utf8'),
  );
}
