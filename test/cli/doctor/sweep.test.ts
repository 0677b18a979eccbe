import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { plugInFlightController } from '../../guard/outputs/stand-ins/flight-controller.ts';
import { startPigpiod } from '../../guard/outputs/stand-ins/pigpiod.ts';
import { onCleanup } from '../../support/cleanup.ts';
import { BIN, cli, configFile } from '../../support/program.ts';
import { until } from '../../support/wait.ts';

function sweep(config: string, channel: string, typed: string) {
  const child = spawn(process.execPath, [
    BIN,
    'doctor',
    '--config',
    configFile(config),
    '--sweep',
    ...(channel ? [channel] : []),
  ]);
  onCleanup(() => child.kill('SIGKILL'));
  child.stdin.end(typed);
  return { child, exited: once(child, 'exit').then(([code]) => code) };
}

test.each(['yes\n', ''])('the answer %j moves nothing', async (typed) => {
  const daemon = await startPigpiod();
  expect(await sweep(daemon.config, 'roll', typed).exited).toBe(1);
  expect(daemon.requests).toEqual([]);
});

test('a misspelt channel is a wrong call', async () => {
  const { code, stderr } = await cli(['doctor', '--config', configFile(''), '--sweep', 'rol']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('Did you mean "roll"?')]);
});

test('only the named channel moves, a throttle by a fifth of its travel, and it ends safe', async () => {
  const daemon = await startPigpiod();
  expect(await sweep(`preset = "car"\n${daemon.config}`, 'throttle', 'Propellers off\n').exited).toBe(0);
  const pulses = daemon.servos.filter(({ widthUs }) => widthUs > 0);
  const widths = pulses.map(({ widthUs }) => widthUs);
  expect(new Set(pulses.map(({ pin }) => pin))).toEqual(new Set([12]));
  expect(Math.min(...widths)).toBeOneOf([1400, 1404, 1408]);
  expect(Math.max(...widths)).toBeOneOf([1600, 1596, 1592]);
  expect(daemon.widths).toEqual({ 12: 1500, 13: 0 });
});

test('each wheel turns alone and gently, forward and then backward, as it is announced', async () => {
  const daemon = await startPigpiod();
  const { child, exited } = sweep(
    `kit = "camjam"\nchannels.right.reverse = true\n${daemon.config}`,
    '',
    'wheels up\n',
  );
  const said = text(child.stdout);
  expect(await exited).toBe(0);
  expect(
    (await said).match(/\w+, at 35 %, should turn [A-Z]+/g).map((line) => line.replace(/,.* /, ' ')),
  ).toEqual(['left FORWARD', 'left BACKWARD', 'right FORWARD', 'right BACKWARD']);
  const powered = daemon.levels.filter(({ duty }) => duty > 0);
  expect(powered.map(({ pin }) => pin).filter((pin, i, all) => pin !== all[i - 1])).toEqual([9, 10, 8, 7]);
  expect(Math.max(...powered.map(({ duty }) => duty))).toBe(0.35);
  expect(daemon.duties).toEqual({ 7: 0, 8: 0, 9: 0, 10: 0 });
});

test('"wheels up" is no confirmation for what may be a propeller', async () => {
  const daemon = await startPigpiod();
  expect(await sweep(`preset = "car"\n${daemon.config}`, 'throttle', 'wheels up\n').exited).toBe(1);
  expect(daemon.requests).toEqual([]);
});

test('Ctrl-C in mid-sweep goes safe', async () => {
  const daemon = await startPigpiod();
  const { child, exited } = sweep(daemon.config, 'roll', 'propellers off\n');
  await until(() => daemon.widths[13] > 0, 'pulses');
  child.kill('SIGINT');
  expect(await exited).toBe(1);
  expect(daemon.servos.at(-1)).toMatchObject({ pin: 13, widthUs: 0, by: 'client' });
});

test('a flight controller gets the other channels at rest, its arm switch off', async () => {
  const controller = await plugInFlightController('msp');
  sweep(`preset = "quad"\n${controller.config}`, 'roll', 'propellers off\n');
  expect(await until(() => controller.widthsUs, 'a frame')).toEqual([
    1500,
    1500,
    1000,
    1500,
    ...Array(14).fill(1000),
  ]);
});
