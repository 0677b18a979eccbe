import { expect, test } from 'vitest';
import { armed, core } from './rig.ts';

const MOUNT = 'preset = "pan-tilt"\n';
const HELD_ROLL = '[channels.roll]\nsafe = "hold"\n';
const blip = ({ rig, page }) => {
  rig.wait(310);
  page.keepOn(210);
};
const rearm = ({ page }) => {
  page.stop();
  page.arm();
};
const newPage = ({ rig, page }) => {
  page.leave();
  const next = rig.page(2);
  next.arm();
  return next;
};

test.each([blip, rearm, newPage].flatMap((gap) => [MOUNT, HELD_ROLL].map((toml) => [gap.name, toml, gap])))(
  'after a %s, %j carries on from 1950',
  (_name, toml, gap) => {
    const { rig, page } = armed(toml);
    page.press('ArrowRight', 45);
    page.keepOn(500);
    const pilot = gap({ rig, page }) ?? page;
    pilot.keepOn(500);
    expect([rig.phase, rig.state.widthsUs[0]]).toEqual(['armed', 1950]);
    pilot.press('ArrowLeft');
    pilot.keepOn(20);
    expect(rig.state.widthsUs[0]).toBe(1940);
  },
);

test.each([
  ['', 1650],
  ['reverse = true', 1350],
])('with %j, one that was stopped on its way does not set off again', (keys, widthUs) => {
  const { rig, page } = armed(`${MOUNT}[channels.pan]\n${keys}`);
  page.press('ArrowRight', 45);
  page.keepOn(100);
  rearm({ page });
  page.keepOn(500);
  expect(rig.widths.pan).toBe(widthUs);
});

test('one that a stick only deflects goes back with the stick, and keeps no offset', () => {
  const { rig, page } = armed(`${HELD_ROLL}rate = 1000`);
  page.frame({ axes: { right_x: 1 } });
  page.keepOn(500);
  page.frame({ axes: {}, stop: 1 });
  page.keepOn(100);
  rig.send({ type: 'disarm', reason: 'agent_frozen' });
  page.arm();
  page.keepOn(100);
  expect(rig.widths.roll).toBe(1900);
  page.keepOn(500);
  expect(rig.widths.roll).toBe(1500);
});

test('a held switch and a held mix carry on, but nothing that is not held, feeds a motor or arms', () => {
  const { rig, page } = armed(`
[channels.gimbal]
pin = 1
safe = "hold"
mix = { pitch = 1, yaw = 0 }
[channels.fan]
pin = 2
throttle = true
mix = { yaw = 1 }
[channels.gear]
pin = 3
mode = "switch"
safe = "hold"
keys = { toggle = "KeyG" }
[channels.arm]
pin = 4
mode = "switch"
safe = "hold"
keys = { toggle = "KeyM" }`);
  page.frame({ presses: { ArrowRight: 5, ArrowUp: 5, Period: 5, KeyG: 1, KeyM: 1 } });
  rearm({ page });
  expect(rig.widths).toMatchObject({ roll: 1500, gimbal: 1550, fan: 1500, gear: 2000, arm: 1000 });
});

test('a new agent carries on from the widths that the guard holds', () => {
  const toml = `${MOUNT}[channels.tilt]\nreverse = true\n[channels.gear]\npin = 3\nmode = "switch"\nsafe = "hold"`;
  const rig = core(toml, { widthsUs: [1950, 1300, 2000], trimsUs: { pan: 20 } });
  const page = rig.page();
  page.arm();
  page.keepOn(1000);
  expect([rig.phase, rig.widths]).toEqual(['armed', { pan: 1950, tilt: 1300, gear: 2000 }]);
});

test('a plain peer still starts from the centre when it connects, but not at Enter', () => {
  const rig = core(HELD_ROLL);
  const send = rig.plain(8);
  for (const key of ['ArrowRight', 'Space', 'Enter']) send(key);
  expect([rig.phase, rig.widths.roll]).toEqual(['armed', 1510]);
  rig.send({ type: 'leave', peer: 8 });
  rig.plain(9);
  expect(rig.widths.roll).toBe(1500);
});
