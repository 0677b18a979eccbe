// npm's "prepare" step: a git URL has no dist/. It is JavaScript because Windows has no sh, and tsx may be missing.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// npm passes -g on to the install that it runs in its temporary clone, which then gets no dependencies.
if (process.env.npm_config_global === 'true' && !existsSync('node_modules/tsx')) {
  console.error(
    'npm cannot build this with -g. Run "npm pack URL" (in a clone, "npm ci && npm pack"), then "npm install -g" the .tgz file.',
  );
  process.exit(1);
}
process.exit(
  spawnSync('npm run --global=false --silent build', { shell: true, stdio: 'inherit' }).status ?? 1,
);
