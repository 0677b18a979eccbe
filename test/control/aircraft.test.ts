import { expect, test } from 'vitest';
import { armed, CAR, core } from './rig.ts';

const QUAD = `preset = "quad"
[channels.mode]
pin = 5
mode = "switch"
keys = { toggle = "KeyF" }
[link]
plain_timeout_ms = 700
`;
const FLYING = { roll: 1500, pitch: 1500, throttle: 1400, yaw: 1500, arm: 2000, mode: 2000 };
const SILENT = [0, 0, 0, 0, 0, 0];
const radio = (left_y, aux1 = 1) => ({ axes: { left_y, aux1 }, levers: ['left_y', 'aux1'] });
const UNSEEN = { axes: {}, levers: [] };

function flying(toml = QUAD) {
  const { rig, page } = armed(toml);
  page.frame({ presses: { KeyM: 1, KeyF: 1 } });
  page.press('KeyW', 40);
  page.keepOn(1000);
  return { rig, page };
}

/** At 1474 µs. */
function flyingByRadio(toml = QUAD) {
  const rig = core(toml);
  const page = rig.page();
  page.frame(radio(-1, -1));
  page.arm();
  page.frame(radio(-1));
  page.frame(radio(0));
  return { rig, page };
}

const LINK_LOSSES = {
  'a hidden tab': ({ page }) => page.frame({ stop: 1, why: 'hidden' }),
  'a lost pad': ({ page }) => page.frame({ stop: 1, why: 'gamepad' }),
  'a closed page': ({ page }) => page.leave(),
  'a dead link': ({ rig }) => rig.wait(1501),
  'a guard trip': ({ rig }) => rig.send({ type: 'disarm', reason: 'agent_frozen' }),
};

test.each(Object.keys(LINK_LOSSES))('%s gives silence, and only a retake flies on', (loss) => {
  const { rig, page } = flying();
  LINK_LOSSES[loss]({ rig, page });
  expect([rig.state.widthsUs, rig.state.kills, rig.state.airborne]).toEqual([SILENT, 0, true]);
  const next = rig.page(2);
  next.arm();
  expect([rig.state.widthsUs, next.refused]).toEqual([SILENT, 'in_flight']);
  next.frame({ retake: 1, axes: { right_x: 1 } });
  expect([rig.widths, next.refused, rig.state.airborne]).toEqual([{ ...FLYING, roll: 2000 }, null, false]);
});

test.each([QUAD, `${QUAD}[channels.throttle]\nrate = 500`])(
  'a blip keeps throttle and switches at once',
  (toml) => {
    const { rig, page } = flying(toml);
    rig.wait(400);
    expect(rig.state.widthsUs).toEqual(SILENT);
    page.keepOn(210);
    expect(rig.widths).toEqual(FLYING);
  },
);

test('a Stop is a kill whatever the state, and ends the flight', () => {
  const { rig, page } = flying();
  page.frame({ stop: 1, why: 'hidden' });
  page.frame({ stop: 2, why: 'stop' });
  expect(rig.state).toMatchObject({ kills: 1, airborne: false, reason: 'stop' });
  page.frame({ retake: 1 });
  expect(rig.widths).toMatchObject({ throttle: 1000, arm: 1000 });
  page.stop();
  expect(rig.state).toMatchObject({ kills: 2, airborne: false, phase: 'disarmed' });
});

test('a kill leaves a standing fault to be read', () => {
  const { rig, page } = flying();
  rig.send({ type: 'fault', reason: 'sensor', detail: 'hot' });
  page.stop();
  expect(rig.state).toMatchObject({ kills: 1, reason: 'sensor', detail: 'hot' });
});

test('a car has no kill, and a Stop while disarmed leaves its reason alone', () => {
  const { rig, page } = armed(CAR);
  rig.wait(1501);
  page.stop();
  expect(rig.state).toMatchObject({ kills: 0, airborne: false, reason: 'link_lost' });
});

test('a quad that was left with its arm switch off arms as usual', () => {
  const { rig, page } = armed(QUAD);
  page.frame({ presses: { KeyF: 1, KeyW: 40 } });
  page.frame({ stop: 1, why: 'hidden' });
  page.arm();
  expect(rig.widths).toEqual({ ...FLYING, throttle: 1000, arm: 1000, mode: 1000 });
});

test('with nothing in the air, a retake wants everything at rest', () => {
  const rig = core(QUAD);
  const page = rig.page();
  page.frame({ retake: 1, ...radio(0) });
  expect([rig.phase, page.refused]).toEqual(['disarmed', 'not_at_rest']);
});

test.each([
  [0, false],
  [40, true],
])('with no arm switch, %i steps of throttle leave it in flight: %s', (steps, airborne) => {
  const { rig, page } = armed('preset = "quad"\n[channels.arm]\nenabled = false');
  page.press('KeyW', steps);
  page.leave();
  expect(rig.state.airborne).toBe(airborne);
});

test.each([
  ['a wing with no controller', 'aircraft = true\npreset = "boat"'],
  ['a rover with one', 'preset = "boat"\n[output]\ndriver = "msp"\ndevice = "x"'],
])('%s is never retaken with its throttle open', (_name, toml) => {
  const { rig, page } = armed(toml);
  page.press('KeyW', 4);
  page.frame({ stop: 1, why: 'hidden' });
  rig.send({ type: 'controller', armed: true });
  page.frame({ retake: 1 });
  expect([rig.phase, rig.widths.throttle]).toEqual(['armed', 1500]);
});

test('a window that loses the focus keeps a radio’s throttle, which then takes over with no jump', () => {
  const { rig, page } = flyingByRadio();
  const seen = [UNSEEN, UNSEEN, radio(1), radio(0.04), radio(0.03), radio(1), UNSEEN, radio(-0.5)].map(
    (hands) => {
      page.frame(hands);
      return [rig.widths.throttle, rig.widths.arm];
    },
  );
  expect(seen).toEqual([1474, 1474, 1474, 1474, 1489, 2000, 2000, 1211].map((widthUs) => [widthUs, 2000]));
});

test('keys carry on from a hidden lever', () => {
  const { rig, page } = flyingByRadio();
  page.frame(UNSEEN);
  page.press('KeyS', 7);
  expect(rig.widths.throttle).toBe(1404);
});

test('a radio that is plugged in with its throttle down leaves the keys’ throttle alone', () => {
  const { rig, page } = flying();
  page.frame(radio(-1, -1));
  page.frame(radio(-1, -1));
  expect(rig.widths).toEqual(FLYING);
});

test.each([
  [radio(1), 2000],
  [UNSEEN, 1474],
])('after a blip, a lever at %j gives %i', (hands, widthUs) => {
  const { rig, page } = flyingByRadio();
  rig.wait(400);
  page.frame(hands);
  page.keepOn(210);
  expect(rig.widths).toMatchObject({ throttle: widthUs, arm: 2000 });
});

test.each([
  [{ retake: 1, ...radio(0.5) }, 1737],
  [{ retake: 1, ...radio(-0.5) }, 1211],
  [{ retake: 1 }, 1474],
])('a radio’s flight is retaken by %j at %i', (hands, widthUs) => {
  const { rig } = flyingByRadio();
  rig.wait(1501);
  rig.page(2).frame(hands);
  expect(rig.widths).toMatchObject({ throttle: widthUs, arm: 2000 });
});

test.each([
  [radio(0, -1), 'in_flight', 'arm: turn the switch on aux1 on first'],
  [{ masked: true }, 'not_at_rest', 'an input is out of view'],
])('a retake with %j is refused', (hands, refused, refusedDetail) => {
  const { rig, page } = flying();
  page.leave();
  rig.page(2).frame({ retake: 1, ...hands });
  expect([rig.phase, rig.state.peers[2]]).toMatchObject(['disarmed', { refused, refusedDetail }]);
});

test('a sprung throttle keeps a hidden lever through a blip, but not into a retake', () => {
  const { rig, page } = flyingByRadio(`${QUAD}[channels.throttle]\nmode = "spring"`);
  page.frame(UNSEEN);
  rig.wait(400);
  page.keepOn(210);
  expect(rig.widths.throttle).toBe(1474);
  page.leave();
  rig.page(2).frame({ retake: 1 });
  expect(rig.widths).toMatchObject({ throttle: 1000, arm: 2000 });
});

test('a plain peer retakes with Shift and Enter, not by connecting or with Enter', () => {
  const { rig, page } = flying();
  page.leave();
  const send = rig.plain();
  send('Enter');
  expect(rig.state.widthsUs).toEqual(SILENT);
  send(['ShiftLeft', 'Enter', 'ArrowUp'], 601);
  expect(rig.widths).toEqual(FLYING);
});

test('the controller’s own word counts for more than our switch', () => {
  const { rig, page } = flying();
  rig.send({ type: 'controller', armed: false });
  expect(rig.widths).toEqual(FLYING);
  page.leave();
  const seen = [null, true, null, false].map((armed) => {
    rig.send({ type: 'controller', armed });
    return rig.state.airborne;
  });
  expect(seen).toEqual([false, true, true, false]);
});

test('a craft that only its controller knows to be flying is retaken with arm high, and no other switch', () => {
  const rig = core(`${QUAD}[channels.drop]\npin = 7\nmode = "switch"\ninterlock = true\naxis = "aux3"`);
  rig.send({ type: 'controller', armed: true });
  rig.page().frame({ retake: 1, axes: { aux3: -1 }, levers: ['aux3'] });
  expect(rig.widths).toEqual({ ...FLYING, throttle: 1000, mode: 1000, drop: 1000 });
});

test('a flight that has ended leaves no throttle for a retake to bring back', () => {
  const { rig, page } = flying();
  page.stop();
  rig.send({ type: 'controller', armed: true });
  page.frame({ retake: 1 });
  expect(rig.widths).toEqual({ ...FLYING, throttle: 1000 });
});

test('a new agent knows of the flight from the guard', () => {
  const rig = core(QUAD, { widthsUs: SILENT, leftAtUs: [1800, 1500, 1400, 1500, 2000, 2000] });
  const page = rig.page();
  page.arm();
  expect(page.refused).toBe('in_flight');
  page.frame({ retake: 1 });
  expect(rig.widths).toEqual(FLYING);
  expect(core(QUAD, { widthsUs: Object.values(FLYING) }).state.airborne).toBe(false);
});

test('an idle radio that goes out of view and returns leaves the keys’ throttle alone', () => {
  const { rig, page } = flying();
  for (const hands of [radio(-1), UNSEEN, radio(-1), radio(-1)]) page.frame(hands);
  expect(rig.widths).toEqual(FLYING);
  page.leave();
  rig.page(2).frame({ retake: 1, ...radio(-1) });
  expect(rig.widths).toEqual(FLYING);
});

test('a lever takes back its own share of the throttle, and no more than the keys have left', () => {
  const { rig, page } = flyingByRadio();
  page.press('KeyW', 10);
  for (const hands of [UNSEEN, radio(0.1), radio(-1)]) page.frame(hands);
  expect(rig.widths.throttle).toBe(1100);
  for (const hands of [radio(0), UNSEEN]) page.frame(hands);
  page.press('KeyS', 30);
  page.frame(radio(-0.2));
  expect(rig.widths.throttle).toBe(1274);
  page.frame(radio(-1));
  expect(rig.widths.throttle).toBe(1000);
});

test('a lever that was out of view at a retake can still close the throttle', () => {
  const { rig, page } = flyingByRadio();
  page.leave();
  const next = rig.page(2);
  next.frame({ retake: 1 });
  next.frame(radio(-0.5));
  expect(rig.widths.throttle).toBe(1211);
});

test('a radio whose arm switch is on does not turn Arm into a retake', () => {
  const { rig, page } = flyingByRadio();
  page.leave();
  const next = rig.page(2);
  next.frame({ arm: 1, ...radio(0.5) });
  expect([rig.phase, next.refused]).toEqual(['disarmed', 'in_flight']);
});

const interlock = (name, more = '') => `[channels.${name}]\nmode = "switch"\ninterlock = true\n${more}\n`;

test.each([
  [interlock('drop') + interlock('arm'), { drop: 1000, arm: 2000 }],
  [
    interlock('pump', 'throttle = true\ncenter = 1000') + interlock('motors') + interlock('drop'),
    { pump: 1000, motors: 2000, drop: 1000 },
  ],
])('a retake raises the arm switch alone: %j', (channels, widths) => {
  const rig = core(`${channels}[output]\ndriver = "msp"\ndevice = "x"`);
  rig.send({ type: 'controller', armed: true });
  rig.page().frame({ retake: 1 });
  expect(rig.widths).toMatchObject(widths);
});

test('a new agent retakes twin motors at the throttle that they had', () => {
  const motor = (name, weight) =>
    `[channels.${name}]\ncenter = 1000\nmix = { throttle = 1, yaw = ${weight} }\n`;
  const twin = `[inputs.throttle]\n${motor('port', 0.2)}${motor('starboard', -0.2)}`;
  const rig = core(`${twin}[output]\ndriver = "msp"\ndevice = "x"`, {
    leftAtUs: [1500, 1500, 1750, 1600, 1400],
  });
  rig.page().frame({ retake: 1 });
  expect(rig.widths).toMatchObject({ port: 1600, starboard: 1400 });
});

test('after a new agent’s retake, a lever at the bottom closes the throttle', () => {
  const rig = core(QUAD, { widthsUs: SILENT, leftAtUs: Object.values(FLYING) });
  rig.page().frame({ retake: 1, ...radio(-1) });
  expect(rig.widths).toMatchObject({ throttle: 1000, arm: 2000 });
});
