import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Keeper } from '../../../src/agent/keeper.ts';
import { ControlLoop } from '../../../src/agent/loop.ts';
import { startBattery } from '../../../src/agent/sensors/battery.ts';
import { Protection } from '../../../src/agent/sensors/protection.ts';
import { TelemetryBoard } from '../../../src/agent/telemetry.ts';
import { parseConfig } from '../../../src/config/parse.ts';
import { checkKept } from '../../../src/pipe/parse.ts';
import { readLines } from '../../../src/storage/recording/read.ts';
import { createLog } from '../../../src/system/log.ts';
import { Board, PI4 } from '../../guard/outputs/stand-ins/board.ts';
import { onCleanup, scratchDir } from '../../support/cleanup.ts';
import { Client } from '../../support/client.ts';
import { cli, runDoctor, start } from '../../support/program.ts';

const ALARM = '/sys/class/hwmon/hwmon1/in0_lcrit_alarm';
const wireless = (
  level: string,
) => `Inter-| sta-|   Quality        |   Discarded packets               | Missed | WE
 face | tus | link level noise |  nwid  crypt   frag  retry   misc | beacon | 22
 wlan0: 0000   52.  ${level}  -256        0      0      0      3      0        0
`;

const pi = () =>
  new Board(PI4, {
    '/sys/class/hwmon/hwmon0/name': 'cpu_thermal\n',
    '/sys/class/thermal/thermal_zone0/type': 'cpu-thermal\n',
    '/sys/class/thermal/thermal_zone0/temp': '61835\n',
    '/proc/net/wireless': wireless('-58.'),
  });
const alarm = (on: number) => ({ '/sys/class/hwmon/hwmon1/name': 'rpi_volt\n', [ALARM]: `${on}\n` });
const NO_BUS = 'kit = "jetbot"\nvideo.source = "off"\nlink.timeout_ms = 1400\noutput.device = "/dev/i2c-999"';

test('the alarm, heat, signal and a missing battery sensor reach the status, a recording and its plots', async () => {
  const [board, file] = [pi(), join(scratchDir(), 'drive.jsonl.gz')];
  const program = await start({ config: NO_BUS, env: board.env, args: ['--record', file] });
  const shown = (topic: string) =>
    expect.poll(async () => (await program.status())[topic], { timeout: 9000 });
  await shown('board').toEqual({ soc_celsius: 62, wifi_dbm: -58 });
  const client = await Client.connect(program);
  client.arm();
  await program.untilState('armed');
  client.set({ axes: { left_y: -1 } });
  expect((await program.untilWidths({ left: 1000 })).motors).toEqual({ left: -1, right: -1 });

  // Its module loads late.
  board.add(alarm(1));
  await shown('board').toMatchObject({ undervoltage: true, dips: 1 });
  board.add({ ...alarm(0), '/proc/net/wireless': wireless('-256.') });
  await shown('board').toEqual({ undervoltage: false, dips: 1, soc_celsius: 62 });
  const missing = {
    status: 'missing',
    volts: null,
    percent: null,
    problem: expect.stringMatching(/0x41.*do_i2c/),
  };
  await shown('battery').toMatchObject(missing);
  expect(program.log).toContain('supply is too low');
  await program.stop();

  const lines = [...readLines(readFileSync(file))];
  expect(lines.findLast(({ type }) => type === 'battery').data).toMatchObject(missing);
  expect((await cli(['replay', file, '--html', `${file}.html`])).code).toBe(0);
  expect(
    readFileSync(`${file}.html`, 'utf8')
      .match(/(?<=<figcaption>)[^<]+/g)
      .slice(-3),
  ).toEqual(['Undervoltage', 'The board, °C', 'Signal, dBm']);
});

test("doctor names a low supply, a silent battery sensor and a motor's pin that floats high", async () => {
  const board = pi().add({ ...alarm(1), '/boot/firmware/config.txt': 'gpio=8-10=op,dl\n' });
  const config =
    'kit = "camjam"\noutput.driver = "pwm"\nbattery = { chip = "ina219", cells = 4, device = "/dev/i2c-999" }';
  const { stdout } = await runDoctor(config, [], { env: board.env });
  expect(stdout).toMatch(/warn +supply +The undervoltage alarm is on/);
  expect(stdout).toMatch(/warn +battery +The ina219 gives no reading/);
  expect(stdout).toMatch(/warn +motors +GPIO 7 .*"gpio=7=op,dl"/);
});

test('a flat battery bars arming, whatever the thermometers say, and in the next agent too', () => {
  const config = parseConfig('kit = "jetbot"\nbattery.action = "disarm"', 'test');
  function agent(kept) {
    const handlers = {};
    const guard = { on: (type, handler) => Object.assign(handlers, { [type]: handler }), send() {} };
    const loop = new ControlLoop({ config, kept, epoch: 0, driverFault: null }, guard);
    onCleanup(() => clearInterval(loop.timer));
    const [keeper, protection] = [new Keeper(kept, () => {}), new Protection(loop)];
    const context = { config, keeper, log: createLog('agent', () => {}), telemetry: new TelemetryBoard() };
    onCleanup(startBattery(context, config.battery, guard, protection).stop);
    return { handlers, loop, keeper, protection };
  }
  const barred = { sensor: 'the battery fell to 3.2 V a cell' };
  const first = agent({});
  expect(first.loop.state.faults).toEqual({});
  for (let i = 0; i < 6; i++) first.handlers.battery({ reading: { volts: 9 } });
  first.protection.apply('heat', { fault: null, travel: {} });
  expect(first.loop.state.faults).toEqual(barred);
  expect(agent(checkKept(first.keeper.kept)).loop.state.faults).toEqual(barred);
});
