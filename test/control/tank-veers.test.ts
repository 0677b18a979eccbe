import { expect, test } from 'vitest';
import { armed, core } from './rig.ts';

const TANK = 'preset = "tank"\n';

function trimmed(us: number, toml = TANK, channel = 'steering') {
  const { rig, page } = armed(toml);
  rig.send({ type: 'trim', peer: 1, channel, us });
  const holding = (...held: string[]) => {
    page.frame({ held });
    return Object.values(rig.widths);
  };
  return { rig, holding };
}

test.each([
  [50, [2000, 1950], [1000, 1050], [2000, 1050]],
  [-50, [1950, 2000], [1050, 1000], [1950, 1000]],
  [0, [2000, 2000], [1000, 1000], [2000, 1000]],
  [5000, [2000, 1900], [1000, 1100], [2000, 1100]],
])('a steering trim of %i slows one side, both ways, and runs nothing at rest', (us, ahead, back, pivot) => {
  const { holding } = trimmed(us);
  expect([holding(), holding('KeyW'), holding('KeyS'), holding('KeyD'), holding()]).toEqual([
    [1500, 1500],
    ahead,
    back,
    pivot,
    [1500, 1500],
  ]);
});

test.each(['reverse = true', 'mix = { throttle = -1, steering = 1 }'])('%s keeps its side', (line) => {
  expect(trimmed(50, `${TANK}[channels.right]\n${line}`).holding('KeyW')).toEqual([2000, 1050]);
});

test('a servo and a motor that are not steered against each other are left alone', () => {
  const others = `[channels.flag]\npin = 5\nthrottle = false\nmix = { throttle = 1, steering = -1 }
    [channels.fan]\npin = 6\nmix = { throttle = 1 }
    [channels.thruster]\npin = 7\nthrottle = true\nmix = { steering = -1 }`;
  const { holding } = trimmed(50, TANK + others);
  expect(holding('KeyW')).toEqual([2000, 1950, 2000, 2000, 1500]);
  expect(holding('KeyD')[4]).toBe(1000);
});

test.each([
  ['throttle', TANK],
  ['left', TANK],
  ['nothing', TANK],
  ['steering', `${TANK}[channels.right]\nmix = { throttle = 1, steering = 1 }`],
  ['steering', `${TANK}[channels.left]\nmix = { throttle = 1, steering = -1 }`],
])('%s takes no trim (%#)', (name, toml) => {
  expect(trimmed(50, toml, name).rig.state.trimsUs).toEqual({});
});

test("a rudder's trim does not slow the motors that follow it, and a stored trim applies", () => {
  const twin = `preset = "car"\n[channels.a]\npin = 5\nmix = { throttle = 1, steering = 1 }
    [channels.b]\npin = 6\nmix = { throttle = 1, steering = -1 }`;
  expect(trimmed(50, twin).holding('KeyW')).toEqual([1550, 2000, 2000, 2000]);
  const rig = core(TANK, { trimsUs: { steering: -25, left: 100 } });
  const page = rig.page();
  page.arm();
  expect(rig.widths).toEqual({ left: 1500, right: 1500 });
  page.frame({ held: ['KeyW'] });
  expect(rig.widths).toEqual({ left: 1975, right: 2000 });
});
