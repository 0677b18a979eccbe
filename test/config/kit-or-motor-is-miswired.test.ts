import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { driverShares } from '../../src/config/driver-shares.ts';
import { KIT_NAMES } from '../../src/config/kits.ts';
import { parseConfig } from '../../src/config/parse.ts';
import { pinText } from '../../src/config/pins.ts';
import { motorDuty } from '../../src/control/duty.ts';
import { armed } from '../control/rig.ts';

const parse = (toml: string) => parseConfig(toml, 'my.toml');
const pinsOf = ({ vehicle }) =>
  Object.fromEntries(vehicle.channels.map((each) => [each.name, pinText(each)]));
const L298N = 'kit = "l298n"\n';
const JETBOT = 'kit = "jetbot"\n';

describe.each(KIT_NAMES)('%s', (kit) => {
  const config = parse(`kit = "${kit}"`);
  const motors = config.vehicle.channels.filter(({ motor }) => motor);

  test('is a whole config, whose wheels go forward together and turn right by the left ones', () => {
    expect(config.warnings).toEqual([]);
    const { rig, page } = armed(`kit = "${kit}"`);
    const duties = () => motors.map((channel) => motorDuty(channel, rig.widths[channel.name]));
    expect(duties()).toEqual(motors.map(() => 0));
    page.frame({ held: ['KeyW'] });
    expect(duties()).toEqual(motors.map(() => 1));
    page.frame({ held: ['KeyD'] });
    expect(duties()).toEqual(motors.map(({ name }) => (name.includes('left') ? 1 : -1)));
  });

  test('has the pins that its wiring table says', () => {
    const page = readFileSync(new URL('../../docs/wiring.md', import.meta.url), 'utf8');
    const section = page.split(/^#+ /m).find((text) => text.startsWith(`\`${kit}\``));
    for (const { name, motor } of motors) {
      const cells = [motor.forward, motor.backward, motor.enable].filter((pin) => pin !== undefined);
      expect(section).toMatch(
        new RegExp(`^\\| \`${name}\` \\|[^|]*\\|${cells.map((pin) => ` ${pin}\\b[^|]*\\|`).join('')}$`, 'm'),
      );
    }
  });
});

test.each([
  ['motor.max_duty = 0.5', '17/27/12'],
  ['motor.enable = 18', '17/27/18'],
  ['motor = { forward = 9, backward = 10 }', '9/10'],
  ['motor = { direction = 22, enable = 12 }', '22/12'],
  ['pin = 12', '12'],
])('%s over a kit leaves the pins %s', (keys, pins) => {
  expect(pinsOf(parse(`${L298N}[channels.left]\n${keys}`))).toEqual({ left: pins, right: '23/24/13' });
});

test("a motor takes the place of a preset's pin, and is never held or trimmed", () => {
  const [pan] = parse('preset = "pan-tilt"\nchannels.pan.motor = { forward = 5, backward = 6 }').vehicle
    .channels;
  expect(pan).toMatchObject({ pin: undefined, throttle: true, safe: 'off', trimmable: false });
});

test.each([
  [1500, 0],
  [0, 0],
  [1501, 0.301],
  [1499, -0.301],
  [1750, 0.55],
  [2000, 0.8],
  [2100, 0.8],
  [1000, -0.8],
])('%i µs between duties of 0.3 and 0.8 is %d', (widthUs, duty) => {
  const [left] = parse(`${L298N}channels.left.motor = { min_duty = 0.3, max_duty = 0.8 }`).vehicle.channels;
  expect(motorDuty(left, widthUs)).toBe(duty);
});

test.each([
  [
    `${L298N}channels.pan = { pin = 12, driver = "pca9685" }\noutput.device = "/dev/i2c-3"`,
    'auto',
    'pca9685',
  ],
  [
    `${L298N}channels.pan.pin = 12\noutput = { driver = "pca9685", device = "/dev/i2c-3" }`,
    'auto',
    'pca9685',
  ],
  [
    `${JETBOT}channels.pan.pin = 2\noutput = { driver = "pigpiod", host = "pi", device = "/dev/i2c-3" }`,
    'pca9685',
    'pigpiod',
  ],
])('a servo can be on the other device, with the same pin number: %j', (toml, wheels, servo) => {
  const device = (driver) => (driver === 'pca9685' ? '/dev/i2c-3' : undefined);
  expect(
    driverShares(parse(toml)).map((each) => [
      each.output.driver,
      each.output.device,
      ...Object.keys(pinsOf(each)),
    ]),
  ).toEqual([
    [wheels, device(wheels), 'left', 'right'],
    [servo, device(servo), 'pan'],
  ]);
});

test('a rate that the chip cannot give is pointed out only if the owner wrote it', () => {
  const servo = `${JETBOT}channels.pan = { pin = 9, axis = "aux1" }\n`;
  expect(parse(servo).warnings).toEqual([]);
  expect(parse(`${servo}channels.left.motor.hz = 400`).warnings).toEqual([
    expect.stringMatching(/left.motor.hz: 400 is not used.*50 Hz/),
  ]);
});

test.each([
  ['kit = "l298"', /^my.toml: kit: "l298" is not allowed. Did you mean "l298n"/],
  [`${L298N}preset = "car"`, /preset: the l298n kit brings its own/],
  [`${L298N}channels.left.safe = 1600`, /left.safe: 1600 would run the motor/],
  [`${L298N}channels.left.safe = "hold"`, /left.safe: "hold" would keep/],
  [`${L298N}channels.left.throttle = false`, /left.throttle: an H-bridge always/],
  [`${L298N}channels.left.trim = 10`, /left.trim: a trimmed throttle/],
  [`${L298N}channels.left.esc.start_us = 10`, /left.esc: an H-bridge has no ESC/],
  [`${L298N}channels.left.motor.direction = 5`, /left.motor: these pins are no H-bridge/],
  [`${L298N}channels.left.motor.forward = 27`, /left.motor.backward: pin 27 already carries "left"/],
  [`${L298N}channels.pan.pin = 24`, /pan.pin: pin 24 already carries "right"/],
  [`${L298N}channels.lefd.reverse = true`, /The l298n kit has no such channel. Did you mean "left"/],
  [`${L298N}channels.left.motor = { min_duty = 0.6, max_duty = 0.5 }`, /min_duty: 0.6 is above max_duty/],
  [`${L298N}channels.left.motor.max_duty = 80`, /max_duty: 80 is not allowed.*from 0 to 1/],
  [`${L298N}channels.left.motor.forward = "seventeen"`, /"seventeen" is not allowed/],
  [`${L298N}channels.left.motor = 17`, /left.motor: 17 is not allowed/],
  [`${L298N}channels.left = { pin = 5, motor.hz = 100 }`, /left.pin: a channel has a pin or a motor/],
  [
    `${L298N}channels.left.motor = { direction = 5, enable = 12, stop = "brake" }`,
    /stop: with one direction pin/,
  ],
  [`${L298N}channels.pan = { pin = 5, driver = "pwm" }`, /"auto" and "pwm" would share the header/],
  [
    `${L298N}output = { driver = "crsf", device = "/dev/ttyFC" }`,
    /left.motor: driver "crsf" sends every channel/,
  ],
  [`${JETBOT}channels.left.motor.forward = 16`, /left.motor.forward: driver "pca9685" has no pin 16/],
  ['preset = "car"\nchannels.steering.esc.start_us = 10', /steering.esc: only a motor/],
  ['preset = "quad"\nchannels.throttle.esc.start_us = 10', /not for an aircraft/],
  [
    'preset = "car"\nchannels.throttle = { max = 1600, esc.start_us = 101 }',
    /101 is beyond an end point.*up to 100/,
  ],
  ['preset = "car"\nchannels.throttle = { center = 1000, esc.brake_ms = 100 }', /has no reverse/],
])('%j is refused, in one line', (toml, message) => {
  expect(() => parse(toml)).toThrow(message);
  expect(() => parse(toml)).not.toThrow('\n');
});

test('swapping a kit’s two inputs keeps its enable pin', () => {
  const [left] = parse(`${L298N}channels.left.motor = { forward = 27, backward = 17 }`).vehicle.channels;
  expect(left.motor).toMatchObject({ forward: 27, backward: 17, enable: 12 });
});
