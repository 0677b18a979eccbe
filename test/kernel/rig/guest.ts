/** Boots Debian's kernel under QEMU and runs commands in it. See README.md. */
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { until } from '../../support/wait.ts';
import { Job, PATIENCE_MS } from './job.ts';

const CACHE = resolve(import.meta.dirname, '../../../.cache/kernel');
const HEADER_BYTES = 8;
const LONGEST_RUN_S = 900;

/** For `beforeAll`: the first boot also downloads the kernel and builds the modules. */
export const BOOT_TIMEOUT_MS = 400_000;

export interface BootOptions {
  /** Arguments for modprobe, such as 'i2c-stub chip_addr=0x40'. Ours are w1sim, pwmsim and gpiosim. */
  modules?: string[];
  /** The host's folder that becomes the guest's root. By default the host's own root. */
  root?: string;
  /** What becomes PID 1: systemd with nothing to start, or any command. By default something idle. */
  init?: 'systemd' | string[];
  /** Written into the guest's root before that, by absolute path. */
  files?: Record<string, string>;
  memoryMb?: number;
  /** Raw images, as /dev/vda and on. The first is ext4, and takes the root's writes so that they outlast the boot. */
  disks?: string[];
  /** More words for the kernel's command line. */
  commandLine?: string;
  longestRunS?: number;
}

/** One word for the shell. */
export function quote(word: string) {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

function writeCommand(path: string, text: string) {
  return `mkdir -p ${quote(dirname(path))}; printf %s ${quote(text)} > ${quote(path)}`;
}

function setupScript({ modules = [], root = '/', init, files = {} }: BootOptions) {
  const lines = modules.map((module) => `modprobe ${module}`);
  let command = init ?? ['/rig/busybox', 'sh', '-c', 'while :; do /rig/busybox sleep 3600; done'];
  if (command === 'systemd') {
    command = ['/lib/systemd/systemd', '--unit=rig.target'];
    // None of the host's own services or mounts may start, and the guest is no container.
    if (root === '/') lines.push('mount -t tmpfs -o mode=755 units /new/etc/systemd/system');
    lines.push(
      'modprobe autofs4',
      'rm -f /new/.dockerenv /new/etc/fstab',
      writeCommand('/new/etc/systemd/system/rig.target', '[Unit]\nDefaultDependencies=no\n'),
    );
  } else {
    lines.push('ip link set lo up');
  }
  lines.push(...Object.entries(files).map(([path, text]) => writeCommand(`/new${path}`, text)));
  return `${lines.join('\n')}\nset -- ${command.map(quote).join(' ')}\n`;
}

function qemuArguments(
  dir: string,
  { root = '/', memoryMb = 1024, disks = [], commandLine = '' }: BootOptions,
) {
  const share = (tag: string, path: string) =>
    `local,path=${resolve(path)},mount_tag=${tag},security_model=none,readonly=on,multidevs=remap`;
  const kernel = 'console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests no_timer_check';
  return [
    ['-accel', 'tcg', '-m', String(memoryMb), '-smp', '1'],
    ['-nodefaults', '-display', 'none', '-nic', 'none', '-no-reboot'],
    ['-kernel', join(CACHE, 'vmlinux'), '-initrd', join(CACHE, 'initrd.cpio')],
    ['-append', `${kernel} rig_cache="${CACHE}" rig_boot="${dir}" rig_disks=${disks.length} ${commandLine}`],
    ...disks.map((file) => ['-drive', `file=${file},format=raw,if=virtio,cache=unsafe`]),
    ['-serial', `file:${join(dir, 'console')}`],
    ['-virtfs', share('host', '/'), '-virtfs', share('root', root)],
    ['-chardev', 'stdio,id=relay,signal=off'],
    ['-device', 'virtio-serial-pci', '-device', 'virtserialport,chardev=relay'],
  ].flat();
}

export class Guest {
  ready = false;
  private ended = false;
  private complaints = '';
  private unread = Buffer.alloc(0);
  private readonly dir = mkdtempSync(join(tmpdir(), 'flybridge-guest-'));
  private readonly jobs: Job[] = [];
  private readonly qemu: ChildProcess;
  /** Settles when the guest has powered off, or would reboot. */
  readonly exited: Promise<void>;

  constructor(options: BootOptions) {
    writeFileSync(join(this.dir, 'setup.sh'), setupScript(options));
    writeFileSync(join(this.dir, 'console'), '');
    // QEMU goes when the test runner does, however that ends.
    const leash = ['--pdeathsig', 'TERM', 'timeout', String(options.longestRunS ?? LONGEST_RUN_S)];
    this.qemu = spawn('setpriv', [...leash, 'qemu-system-x86_64', ...qemuArguments(this.dir, options)]);
    this.qemu.stdin.on('error', () => {});
    this.qemu.stdout.on('data', (bytes) => this.hear(bytes));
    this.qemu.stderr.on('data', (bytes) => {
      this.complaints += bytes;
    });
    this.exited = new Promise((resolve) => this.qemu.on('close', resolve)).then(() => {
      this.ended = true;
      for (const job of this.jobs.filter(({ code }) => code === null)) {
        job.print('stderr', Buffer.from(`\nThe guest has stopped.\n${this.console}`));
        job.end(255);
      }
    });
  }

  /** What QEMU, the kernel and PID 1 have printed. */
  get console() {
    return this.complaints + readFileSync(join(this.dir, 'console'), 'utf8');
  }

  async untilReady() {
    const story = () => `the guest to boot\n${this.console}`;
    await until(() => this.ready || this.ended, story, PATIENCE_MS);
    if (!this.ready) throw new Error(`The guest did not boot:\n${this.console}`);
  }

  /** Starts a script with `sh -e`, as root, and follows its output. */
  spawn(script: string) {
    if (this.ended) throw new Error(`The guest has stopped, so it cannot run: ${script}`);
    const id = this.jobs.length;
    const job = new Job((signal) => this.tell('k', signal, id, ''));
    this.jobs.push(job);
    this.tell('x', 0, id, script);
    return job;
  }

  /** Runs a script to its end, whatever its exit code. */
  async exec(script: string) {
    const job = this.spawn(script);
    await job.exited;
    return { code: job.code, stdout: job.stdout, stderr: job.stderr };
  }

  /** Runs a script that must succeed, and gives its stdout, trimmed. */
  async run(script: string) {
    const { code, stdout, stderr } = await this.exec(script);
    if (code !== 0) throw new Error(`Exit code ${code} in the guest from: ${script}\n${stdout}${stderr}`);
    return stdout.trim();
  }

  async write(path: string, text: string) {
    await this.run(writeCommand(path, text));
  }

  async stop() {
    this.qemu.kill();
    await this.exited;
    rmSync(this.dir, { recursive: true, force: true });
  }

  private tell(type: string, value: number, id: number, text: string) {
    const header = Buffer.alloc(HEADER_BYTES);
    header.write(type);
    header.writeUInt8(value, 1);
    header.writeUInt16LE(id, 2);
    header.writeUInt32LE(Buffer.byteLength(text), 4);
    this.qemu.stdin.write(Buffer.concat([header, Buffer.from(text)]));
  }

  private hear(bytes: Buffer) {
    let rest = Buffer.concat([this.unread, bytes]);
    while (rest.length >= HEADER_BYTES && rest.length >= HEADER_BYTES + rest.readUInt32LE(4)) {
      const end = HEADER_BYTES + rest.readUInt32LE(4);
      const type = String.fromCharCode(rest[0]);
      const job = this.jobs[rest.readUInt16LE(2)];
      if (type === 'r') this.ready = true;
      else if (type === 'e') job.end(rest[1]);
      else job.print(type === '1' ? 'stdout' : 'stderr', rest.subarray(HEADER_BYTES, end));
      rest = rest.subarray(end);
    }
    this.unread = rest;
  }
}

/** Resolves once the guest takes commands and, if it runs systemd, `systemctl` works. */
export async function boot(options: BootOptions = {}) {
  await promisify(execFile)('bash', [join(import.meta.dirname, 'prepare.sh')]);
  const guest = new Guest(options);
  try {
    await guest.untilReady();
    if (options.init === 'systemd') {
      const wait = guest.spawn('until [ -S /run/systemd/private ]; do sleep 0.2; done');
      const story = () => `systemd\n${guest.console}`;
      await until(() => wait.code === 0, story, PATIENCE_MS);
    }
  } catch (error) {
    await guest.stop();
    throw error;
  }
  return guest;
}
