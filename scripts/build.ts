// Bundles the two processes and the page into dist/. One file each starts far faster than a module tree.
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { buildClient } from './build-client.ts';
import { savedPage } from './saved-page.ts';

/** pino loads this for logging from a worker thread. We give it a `write` function, so it never calls it. */
const withoutPinoTransports: Plugin = {
  name: 'without-pino-transports',
  setup: ({ onLoad }) =>
    onLoad({ filter: /node_modules[\\/]thread-stream[\\/]index\.js$/ }, () => ({ contents: '' })),
};

/** A bundle's whole text stays in memory, so the MQTT library has a file of its own. */
const mqttApart: Plugin = {
  name: 'mqtt-apart',
  setup: ({ onResolve }) => onResolve({ filter: /^mqtt$/ }, () => ({ path: './mqtt.cjs', external: true })),
};

/** The vehicle gives the library its own socket, and Node has streams and timers. */
const mqttAlone: Plugin = {
  name: 'mqtt-alone',
  setup: ({ onResolve, onLoad }) => {
    onResolve({ filter: /^readable-stream$/ }, () => ({ path: 'node:stream', external: true }));
    onLoad({ filter: /node_modules[\\/](worker-timers|ws|socks)[\\/]/ }, () => ({ contents: '' }));
  },
};

rmSync('dist', { recursive: true, force: true });

await build({
  entryPoints: { flybridge: 'src/cli/launch.ts', cli: 'src/cli/main.ts', agent: 'src/agent/main.ts' },
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  // Less to read and parse, with names and lines left for a stack trace.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  // Native addons find their binaries beside their own files, and selfsigned and ws are seldom needed.
  external: ['node-datachannel', 'node-gyp-build', 'pigpio', 'serialport', 'i2c-bus', 'selfsigned', 'ws'],
  // import() becomes a lazy require(), which spares starting the ES module loader.
  supported: { 'dynamic-import': false },
  define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
  plugins: [withoutPinoTransports, mqttApart],
  logLevel: 'warning',
});
chmodSync('dist/flybridge.cjs', 0o755);

// esbuild escapes all but regular expressions, and one wide character makes V8 hold a whole file at two bytes each.
for (const file of ['dist/cli.cjs', 'dist/agent.cjs']) {
  const escaped = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(file, readFileSync(file, 'utf8').replace(/[\u0080-\uffff]/g, escaped));
}

await build({
  stdin: { contents: "export { MqttClient } from 'mqtt';", resolveDir: '.' },
  outfile: 'dist/mqtt.cjs',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  minify: true,
  plugins: [mqttAlone],
  logLevel: 'warning',
});

const forBrowsers: BuildOptions = {
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome100', 'firefox110', 'safari16'],
  logLevel: 'warning',
};

await build({
  ...forBrowsers,
  entryPoints: {
    index: 'web/index.html',
    app: 'web/main.ts',
    style: 'web/style.css',
    icon: 'web/icon.svg',
    'icon-180': 'web/icon-180.png',
    'icon-512': 'web/icon-512.png',
    manifest: 'web/manifest.webmanifest',
  },
  outdir: 'dist/web',
  loader: { '.html': 'copy', '.svg': 'copy', '.png': 'copy', '.webmanifest': 'copy' },
});
// Outside dist/web, all of which the agent holds in memory.
writeFileSync('dist/page.html', await savedPage(forBrowsers));

await buildClient(forBrowsers);
