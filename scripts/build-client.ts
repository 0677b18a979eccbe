/** `flybridge/client`: for Node, for browsers, and their types. */
import { execFileSync } from 'node:child_process';
import { type BuildOptions, build, type Plugin } from 'esbuild';

/** A browser has its own WebSocket, and a user's bundler must find nothing of Node's to look for. */
const withoutWs: Plugin = {
  name: 'without-ws',
  setup: ({ onLoad }) => onLoad({ filter: /node_modules[\\/]ws[\\/]/ }, () => ({ contents: '' })),
};

export async function buildClient(forBrowsers: BuildOptions): Promise<void> {
  await build({
    entryPoints: ['src/client/node/index.ts', 'src/client/node/pilot-process.ts'],
    outdir: 'dist/client',
    bundle: true,
    // What only a remote link needs stays in a file of its own.
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    packages: 'external',
    logLevel: 'warning',
  });
  await build({
    ...forBrowsers,
    entryPoints: ['src/client/script/browser.ts'],
    outdir: 'dist/client',
    minify: false,
    plugins: [withoutWs],
  });
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.client.json'], {
    stdio: 'inherit',
  });
}
