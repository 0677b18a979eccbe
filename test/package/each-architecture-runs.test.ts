import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { scratchDir } from '../support/cleanup.ts';
import { Client } from '../support/client.ts';
import { cli, configFile, Program } from '../support/program.ts';
import { until } from '../support/wait.ts';
import { BUILD_TIMEOUT_MS, buildPackages, deb, run } from './built.ts';

const PATIENCE_MS = 120_000;
const SYSTEMS = [
  {
    name: 'arm64',
    cpu: 'arm64',
    compiler: 'aarch64-linux-gnu-gcc',
    emulator: 'qemu-aarch64 -L /usr/aarch64-linux-gnu',
  },
  { name: 'amd64', cpu: 'x64', compiler: 'gcc', emulator: '' },
];

beforeAll(buildPackages, BUILD_TIMEOUT_MS);

describe.each(SYSTEMS)(
  'the $name package',
  { timeout: 2 * PATIENCE_MS },
  ({ name, cpu, compiler, emulator }) => {
    let tree: string;
    let app: string;
    let node: string;
    let launch;

    beforeAll(async () => {
      tree = mkdtempSync(join(tmpdir(), 'flybridge-deb-'));
      await run('dpkg-deb', ['--extract', deb(name), tree]);
      app = join(tree, 'usr/lib/flybridge');
      // The kernel is left without a handler for arm64 files, so the agent starts through this script too.
      node = join(tree, 'node');
      const script = `#!/bin/sh\nexec ${emulator} ${app}/bin/node --require ${node}.cjs "$@"\n`;
      writeFileSync(node, script, { mode: 0o755 });
      writeFileSync(`${node}.cjs`, `process.execPath = '${node}';`);
      launch = { prefix: ['sh', '-c', 'shift; exec "$0" "$@"', node], bin: join(app, 'dist/flybridge.cjs') };
    });
    afterAll(() => rmSync(tree, { recursive: true, force: true }));

    test('runs bench mode and steers over WebRTC', async () => {
      const program = new Program(launch);
      await until(
        () => program.ready,
        () => `ready\n${program.log}`,
        PATIENCE_MS,
      );
      // An emulated agent can miss its deadline while its code is cold. It is then disarmed, or replaced.
      let client: Client;
      let agent: number;
      await expect
        .poll(
          async () => {
            if (agent !== program.ready.agent_pid) {
              const next = program.ready.agent_pid;
              client = await Client.connect(program);
              agent = next;
            }
            if (program.state === 'armed') client.press('ArrowRight');
            else client.arm();
            return program
              .all('output')
              .some(({ channels }) => channels.roll > 1500 && channels.pitch === 1500);
          },
          { timeout: PATIENCE_MS, interval: 250 },
        )
        .toBe(true);
      await program.stop();
      expect(program.widths).toEqual({ roll: 0, pitch: 0, yaw: 0 });
    });

    test('carries working serial and I²C addons', async () => {
      const probe = `
      console.log(process.arch);
      try { require('i2c-bus').openSync(999).i2cFuncsSync(); } catch (error) { console.log(error.message); }
      console.log(Object.keys(require.cache).some((file) => file.endsWith('/i2c.node')));
      new (require('serialport').SerialPort)({ path: '/dev/ptmx', baudRate: 115200 }, (error) => {
        console.log(error?.message ?? 'open');
        process.exit();
      });`;
      const lines = (await run(node, ['-e', probe], { cwd: app })).trim().split('\n');
      expect(lines).toEqual([cpu, expect.stringContaining('/dev/i2c-999'), 'true', 'open']);
    });

    test("calls the board's own libpigpio", async () => {
      const dir = scratchDir();
      const source = join(import.meta.dirname, 'fake-libpigpio.c');
      await run(compiler, ['-shared', '-fPIC', source, '-o', join(dir, 'libpigpio.so.1')]);
      const config = configFile('preset = "car"\n[output]\ndriver = "pigpio"');
      const result = await cli(['safe', '--config', config], { ...launch, env: { LD_LIBRARY_PATH: dir } });
      expect(result).toMatchObject({ code: 0 });
      expect(result.stdout).toMatch(/^gpioCfgInterfaces 3\n.*gpioSetMode 13 1\n.*gpioServo 13 1500\n/s);
    });

    test('has the Pi 5 overlay, and the licences of what is bundled', async () => {
      const overlay = join(tree, 'usr/share/flybridge/overlays/flybridge-pwm-pi5.dtbo');
      expect(await run('dtc', ['-I', 'dtb', overlay])).toContain('gpio13');
      const copyright = readFileSync(join(tree, 'usr/share/doc/flybridge/copyright'), 'utf8');
      for (const part of ['zod', 'commander', 'pino', 'node-datachannel', 'Node.js'])
        expect(copyright).toMatch(new RegExp(`^=+\n${part}\\b`, 'm'));
    });
  },
);
