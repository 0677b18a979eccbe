/** A second copy of the program, whose pigpio is the real npm addon linked to the stand-in in libpigpio/. */
import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { packageRoot } from '../../../../src/system/package.ts';
import { scratchDir } from '../../../support/cleanup.ts';

const SOURCE = join(import.meta.dirname, 'libpigpio');
const MODULES = join(packageRoot, 'node_modules');

/** With `linked` false the addon is as npm builds it where there is no libpigpio: empty. */
export function installWithPigpio(linked = true) {
  const root = mkdtempSync(join(tmpdir(), 'flybridge-pigpio-'));
  chmodSync(root, 0o755);
  // Copies, where another user must be able to read them.
  const copied = ['pigpio', 'bindings', 'file-uri-to-path'];
  for (const path of ['dist', 'package.json', ...copied.map((name) => `node_modules/${name}`)])
    cpSync(join(packageRoot, path), join(root, path), { recursive: true, dereference: true });
  const others = readdirSync(MODULES).filter((name) => !copied.includes(name));
  for (const path of ['build', 'prebuilds', ...others.map((name) => `node_modules/${name}`)])
    if (existsSync(join(packageRoot, path))) symlinkSync(join(packageRoot, path), join(root, path));

  const release = join(root, 'node_modules/pigpio/build/Release');
  mkdirSync(release, { recursive: true });
  const shared = ['-shared', '-fPIC', '-w', '-o'];
  execFileSync('gcc', [...shared, join(root, 'libpigpio.so'), join(SOURCE, 'pigpio.c')]);
  const includes = [SOURCE, join(MODULES, 'nan'), join(dirname(process.execPath), '../include/node')];
  const addon = [
    ['-std=gnu++20', '-DNODE_GYP_MODULE_NAME=pigpio', ...includes.map((folder) => `-I${folder}`)],
    [join(MODULES, 'pigpio/src/pigpio.cc'), `-L${root}`, '-lpigpio', `-Wl,-rpath,${root},-z,lazy`],
  ].flat();
  execFileSync('g++', [
    ...shared,
    join(release, 'pigpio.node'),
    ...(linked ? addon : ['-xc++', '/dev/null']),
  ]);
  return { bin: join(root, 'dist/flybridge.cjs'), remove: () => rmSync(root, { recursive: true }) };
}

/** What the stand-in library records and obeys in one test. */
export class Libpigpio {
  private readonly dir = scratchDir();
  readonly env = { LIBPIGPIO_DIR: this.dir };

  constructor() {
    writeFileSync(join(this.dir, 'calls'), '');
    chmodSync(join(this.dir, 'calls'), 0o666);
  }

  get calls() {
    return readFileSync(join(this.dir, 'calls'), 'utf8').split('\n').slice(0, -1);
  }

  widthOf(pin: number) {
    return Number(
      this.calls.findLast((call) => call.startsWith(`gpioServo(${pin},`))?.match(/(\d+)\)/)[1] ?? 0,
    );
  }

  /** The share of the time that the pin is high. */
  dutyOf(pin: number) {
    const last = (names: string) =>
      this.calls.map((call) => call.match(`^(${names})\\(${pin}, (\\d+)`)).findLast(Boolean);
    const [, how, value] = last('gpioWrite|gpioPWM');
    return Number(value) / (how === 'gpioPWM' ? Number(last('gpioSetPWMrange')?.[2] ?? 255) : 1);
  }

  leaveHigh(pins: number[]) {
    appendFileSync(join(this.dir, 'calls'), pins.map((pin) => `gpioWrite(${pin}, 1)\n`).join(''));
  }

  fail(what: 'init' | number, failing = true) {
    if (failing) writeFileSync(join(this.dir, `fail-${what}`), '');
    else rmSync(join(this.dir, `fail-${what}`));
  }
}
