/** Compiles the three addons that npm has no binaries for. node-gyp would need more set-up to cross-compile. */
import { mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { put, run } from './shell.ts';
import type { Target } from './targets.ts';

/** The newest symbol versions that Debian 12 has. */
const NEWEST: Record<string, string> = { GLIBC: '2.36', GLIBCXX: '3.4.30', CXXABI: '1.3.13' };

interface Gyp {
  targets: [{ sources: string[]; defines: string[] }];
}

export function prebuildPath({ cpu }: Target): string {
  return `prebuilds/linux-${cpu}/flybridge.glibc.node`;
}

async function requireOldEnough({ triplet }: Target, file: string): Promise<void> {
  const needs = await run(`${triplet}-objdump`, ['-p', file]);
  for (const [symbol, library = '', version = ''] of needs.matchAll(/\b(GLIBC|GLIBCXX|CXXABI)_([\d.]+)/g)) {
    if (version.localeCompare(NEWEST[library] ?? '', 'en', { numeric: true }) > 0)
      throw new Error(`${file} needs ${symbol}, which Debian 12 lacks. Build the packages on Debian 12.`);
  }
}

/** Puts each addon where its loader looks, under `app`. `scratch` holds the runtime and its headers. */
export async function compileAddons(target: Target, scratch: string, app: string): Promise<void> {
  const compile = async (output: string, args: string[]): Promise<void> => {
    mkdirSync(dirname(output), { recursive: true });
    const flags = ['-std=gnu++20', '-O2', '-s', '-shared', '-fPIC', '-DBUILDING_NODE_EXTENSION'];
    const headers = `-I${scratch}/runtime/include/node`;
    await run(`${target.triplet}-g++`, [...flags, headers, ...args, '-o', output]);
    await requireOldEnough(target, output);
  };

  // As one unit, so that the slow headers are read once.
  const [{ sources, defines }] = (JSON.parse(readFileSync('binding.gyp', 'utf8')) as Gyp).targets;
  const unit = join(scratch, 'flybridge.cc');
  put(unit, sources.map((source) => `#include "${source}"\n`).join(''));
  const own = ['-I.', '-Inode_modules/node-addon-api', '-fvisibility=hidden'];
  await compile(join(app, prebuildPath(target)), [...own, ...defines.map((name) => `-D${name}`), unit]);

  const nanAddon = (name: string, file: string, args: string[] = []): Promise<void> =>
    compile(join(app, `node_modules/${name}/build/Release/${file}.node`), [
      '-fno-rtti',
      `-DNODE_GYP_MODULE_NAME=${file}`,
      `-I${scratch}/node_modules/nan`,
      `${scratch}/node_modules/${name}/src/${file}.cc`,
      ...args,
    ]);
  await nanAddon('i2c-bus', 'i2c');

  // An empty library of the same name is enough to make the addon ask for the board's own.
  const library = join(scratch, 'libpigpio.so.1');
  await compile(library, ['-xc++', '/dev/null', '-Wl,-soname,libpigpio.so.1']);
  await nanAddon('pigpio', 'pigpio', ['-Iscripts/package/include', '-Wl,--no-as-needed', library]);
}
