/** Every single pin write is judged by what an H-bridge would do with the pins as they then are. */
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { parseConfig } from '../../../../src/config/parse.ts';
import { directWriter } from '../../../../src/guard/outputs/direct.ts';
import { openPca9685 } from '../../../../src/guard/outputs/pca9685/driver.ts';
import { nowMs } from '../../../../src/system/clock.ts';
import { createLog } from '../../../../src/system/log.ts';
import { onCleanup } from '../../../support/cleanup.ts';
import { Chip } from '../stand-ins/pca9685.ts';

const WIRINGS = [
  'forward = 1, backward = 2, enable = 3',
  'forward = 1, backward = 2, enable = 3, stop = "brake"',
  'forward = 1, backward = 2',
  'forward = 1, backward = 2, stop = "brake"',
  'direction = 1, enable = 3',
];

function contextOf(wiring: string, more = '') {
  const toml = `preset = "car"\nchannels.steering.enabled = false\nchannels.throttle.motor = { ${wiring} }\n${more}`;
  const faults = [];
  const onFault = (fault) => faults.push(fault);
  return {
    config: parseConfig(toml, 'test'),
    log: createLog('guard', () => {}),
    onFault,
    onTelemetry() {},
    faults,
  };
}

/** From -1 to 1, given the duty on each pin. */
function pushOf(motor, on: Record<number, number>) {
  const at = (pin) => on[pin] ?? 0;
  const aim =
    motor.direction === undefined ? at(motor.forward) - at(motor.backward) : 1 - 2 * at(motor.direction);
  return aim * (motor.enable === undefined ? 1 : at(motor.enable)) + 0;
}

function rigOf(wiring: string) {
  const context = contextOf(wiring);
  const { motor } = context.config.vehicle.channels[0];
  const rig = {
    on: {},
    pushes: [] as { push: number; atMs: number }[],
    failing: undefined,
    faults: context.faults,
  };
  const writer = directWriter(context, {
    setWidth: () => expect.unreachable(),
    setLevels(step) {
      for (const { pin, duty } of step) {
        if (pin === rig.failing) throw new Error('EIO');
        rig.on[pin] = duty;
        rig.pushes.push({ push: pushOf(motor, rig.on), atMs: nowMs() });
      }
    },
  });
  return Object.assign(rig, { writer, push: () => pushOf(motor, rig.on) });
}

const fakeTime = () => vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'hrtime', 'performance'] });
afterEach(() => vi.useRealTimers());

describe.each(WIRINGS)('%s', (wiring) => {
  test('whatever is asked, no write pushes against it, and each reversal has its rest', () => {
    fakeTime();
    let reversals = 0;
    const moves = fc.array(
      fc.tuple(fc.constantFrom(0, 1000, 1400, 1500, 1501, 1750, 2000), fc.constantFrom(0, 20, 99, 150)),
      { minLength: 8 },
    );
    const property = fc.property(moves, (story) => {
      const rig = rigOf(wiring);
      let lastWay = 0;
      for (const [widthUs, waitMs] of story) {
        const from = rig.pushes.length;
        const before = rig.push();
        rig.writer.write([widthUs]);
        vi.advanceTimersByTime(waitMs);
        const asked = widthUs && Math.sign(widthUs - 1500);
        for (const { push } of rig.pushes.slice(from)) {
          // A motor that is being stopped may go on for a write or two, as may one whose brake is let go.
          const stopping = Math.sign(before) || (widthUs === 0 ? lastWay : 0);
          expect([0, asked, stopping]).toContain(Math.sign(push));
          lastWay = Math.sign(push) || lastWay;
        }
        if (waitMs > 101 || asked === 0) expect(rig.push()).toBeCloseTo(widthUs && (widthUs - 1500) / 500, 3);
      }
      rig.writer.close();
      expect(Object.values(rig.on).filter(Boolean)).toEqual([]);
      if (wiring.includes('brake') && !wiring.includes('enable')) return;
      const pushing = rig.pushes
        .map((each, i) => ({ ...each, endMs: rig.pushes[i + 1]?.atMs }))
        .filter(({ push }) => push);
      for (const [i, next] of pushing.slice(1).entries()) {
        if (next.push * pushing[i].push > 0) continue;
        reversals++;
        expect(next.atMs - pushing[i].endMs).toBeGreaterThanOrEqual(100);
      }
    });
    fc.assert(property, { seed: 15, numRuns: 150 });
    expect(reversals > 100 || wiring === WIRINGS[3]).toBe(true);
  });

  test('it reverses by itself once it has rested, and not a moment before', () => {
    fakeTime();
    const rig = rigOf(wiring);
    rig.writer.write([2000]);
    rig.writer.write([1000]);
    vi.advanceTimersByTime(99);
    rig.writer.write([1000]);
    expect(rig.push()).toBe(0);
    vi.advanceTimersByTime(2);
    expect(rig.push()).toBe(-1);
  });

  test('a Stop during the rest is not undone when the rest ends', () => {
    fakeTime();
    const rig = rigOf(wiring);
    for (const widthUs of [2000, 1000, 1500]) rig.writer.write([widthUs]);
    vi.advanceTimersByTime(1000);
    expect(rig.push()).toBe(0);
  });
});

test('a brake whose second input fails does not leave the first at full speed', () => {
  const rig = rigOf(WIRINGS[3]);
  rig.writer.write([1600]);
  rig.failing = 2;
  expect(() => rig.writer.write([1500])).toThrow('throttle: EIO');
  expect(rig.push()).toBe(0);
});

test('a write that fails at the end of a rest is a fault until one works', () => {
  fakeTime();
  const rig = rigOf(WIRINGS[0]);
  rig.writer.write([2000]);
  rig.writer.write([1000]);
  rig.failing = 2;
  vi.advanceTimersByTime(101);
  rig.failing = undefined;
  rig.writer.write([1500]);
  expect([rig.faults, rig.push()]).toEqual([['throttle: EIO', null], 0]);
});

describe('on a PCA9685', () => {
  async function open(wiring: string, more = '') {
    const context = contextOf(wiring, `output.driver = "pca9685"\n${more}`);
    const { motor } = context.config.vehicle.channels[0];
    const chip = new Chip();
    const driver = await openPca9685(context, async () => chip);
    onCleanup(() => driver.close().catch(() => {}));
    const pushes = [];
    chip.onChange = () =>
      pushes.push({ push: pushOf(motor, chip.duties(...Array(16).keys())), atMs: nowMs() });
    return { chip, driver, pushes, faults: context.faults };
  }

  test('a slow bus, which skips widths, does not skip the rest', async () => {
    const { chip, driver, pushes } = await open(WIRINGS[0]);
    chip.delayMs = 60;
    for (const widthUs of [2000, 1500, 1000]) driver.write([widthUs]);
    await expect.poll(() => pushes.at(-1)?.push, { timeout: 5000 }).toBe(-1);
    const stoppedAt = pushes[pushes.findLastIndex(({ push }) => push > 0) + 1].atMs;
    expect(pushes.at(-1).atMs - stoppedAt).toBeGreaterThan(100 + 2 * 55);
  });

  test.each([
    ['forward = 1, backward = 2', [0.5, 0]],
    ['forward = 12, backward = 1', [0.5, 1, 0]],
  ])('braking with %s never pushes backward', async (pins, wanted) => {
    const { driver, pushes } = await open(`${pins}, stop = "brake"`);
    driver.write([1750]);
    driver.write([1500]);
    await expect.poll(() => pushes.map(({ push }) => push)).toEqual(wanted);
  });

  test('half a brake is taken back', async () => {
    const { chip, driver, faults } = await open('forward = 12, backward = 1, stop = "brake"');
    driver.write([1750]);
    chip.deafOutput = 1;
    driver.write([1500]);
    await expect.poll(() => faults[0]).toContain('Remote I/O error');
    expect(chip.duties(12, 1)).toEqual([0, 0]);
  });

  test.each([
    ['hz = 25000', '', 3],
    ['hz = 200', '', 30],
    ['hz = 200', 'channels.pan.pin = 9', 121],
  ])('%s with %j gives the prescaler %i', async (rate, more, prescale) => {
    expect((await open(`${WIRINGS[2]}, ${rate}`, more)).chip.registers[0xfe]).toBe(prescale);
  });
});
