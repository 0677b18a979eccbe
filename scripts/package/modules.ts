/** The npm packages that a .deb carries beside the bundles. */
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { copy, run } from './shell.ts';
import type { Target } from './targets.ts';

export interface Module {
  name: string;
  version: string;
  license?: string;
  optionalDependencies?: Record<string, string>;
  /** Relative to the folder that it was installed in. */
  location: string;
  /** The locations of what it depends on. */
  to: string[];
}

/** Needed to compile an addon, but not to load it. */
const HEADERS_ONLY = ['nan', 'node-addon-api'];

/** Installs the lockfile's production packages for another CPU. The first in the list is our own. */
export async function installModules({ cpu }: Target, scratch: string): Promise<Module[]> {
  for (const file of ['package.json', 'package-lock.json']) copy(file, join(scratch, file));
  const platform = ['--os=linux', `--cpu=${cpu}`, '--libc=glibc'];
  await run('npm', ['ci', '--omit=dev', '--ignore-scripts', '--prefer-offline', ...platform], scratch);
  const found = JSON.parse(await run('npm', ['query', '*'], scratch)) as Module[];
  return found.sort((a, b) => a.location.localeCompare(b.location));
}

/** The drivers' optional ones, those that the bundles still load by name, and all that they depend on. */
function loadedAtRunTime(modules: readonly Module[]): Set<Module> {
  const bundles = readdirSync('dist', { recursive: true, encoding: 'utf8' })
    .filter((file) => /\.[cm]?js$/.test(file))
    .map((file) => readFileSync(join('dist', file), 'utf8'))
    .join();
  const dependencies = (of: Module | undefined): Module[] =>
    modules.filter(({ name, location }) => of?.to.includes(location) && !HEADERS_ONLY.includes(name));
  const [own] = modules;
  const isLoaded = ({ name }: Module): boolean =>
    name in (own?.optionalDependencies ?? {}) ||
    new RegExp(`(?<!Symbol|for)\\(["']${name}["'/]`).test(bundles);
  const loaded = new Set(dependencies(own).filter(isLoaded));
  // A set's iterator visits what is added on the way.
  for (const module of loaded) for (const dependency of dependencies(module)) loaded.add(dependency);
  return loaded;
}

export function copyModules({ cpu }: Target, modules: readonly Module[], scratch: string, app: string): void {
  for (const { location } of loadedAtRunTime(modules)) {
    const from = join(scratch, location);
    const wanted = (path: string): boolean => {
      const inner = relative(from, path);
      if (inner.startsWith('prebuilds/'))
        return inner.split('/')[1] === `linux-${cpu}` && !inner.includes('musl');
      if (/^(node_modules|docs?|examples?|(integration-)?tests?)$/.test(inner)) return false;
      return !/^\.|\.([cm]?ts|map|cc|cpp|h)$|^(?!licen[cs]e).*\.md$/i.test(basename(path));
    };
    cpSync(from, join(app, location), { recursive: true, filter: wanted });
  }
}
