import { expect, test } from 'vitest';
import { stopAtRest } from '../../src/control/detent.ts';
import { armed, vehicleOf } from './rig.ts';

const BOAT = 'preset = "boat"\n[channels.throttle]\n';
const JUMPS = ['esc.start_us = 80', 'motor = { forward = 5, backward = 6, min_duty = 0.3 }'];

function windDown(keys: string) {
  const { rig, page } = armed(BOAT + keys);
  page.frame({ axes: { left_y: 0.7 } });
  page.keepOn(100);
  page.frame({ axes: { left_y: -0.9 } });
  page.keepOn(500);
  return { rig, page };
}

test.each(JUMPS)(
  'with %s, a stick winds the throttle down to rest, and on only after it has centred',
  (keys) => {
    const { rig, page } = windDown(keys);
    expect(rig.widths.throttle).toBe(1500);
    page.frame({ axes: {} });
    page.frame({ axes: { left_y: -0.9 } });
    page.keepOn(20);
    expect(rig.widths.throttle).toBeLessThan(1500);
  },
);

test('a key stops at rest too, from between two steps, and then goes on', () => {
  const { rig, page } = armed(BOAT + JUMPS[0]);
  page.frame({ axes: { left_y: 1 } });
  page.keepOn(20);
  page.frame({ axes: {} });
  const seen = [1, 2].map(() => {
    page.press('KeyS');
    return rig.widths.throttle;
  });
  expect(seen).toEqual([1500, 1399]);
});

test.each(['', 'esc.brake_ms = 100\nesc.neutral_ms = 40', 'motor = { forward = 5, backward = 6 }'])(
  'with %j nothing jumps at rest, so the stick winds straight through',
  (keys) => {
    expect(windDown(keys).rig.widths.throttle).toBeLessThan(1400);
  },
);

test('a servo beside such a motor winds straight through', () => {
  const { rig, page } = armed(`${BOAT}${JUMPS[0]}\n[channels.rudder]\nmode = "step"\nstep = 15`);
  page.press('KeyD');
  page.press('KeyA', 2);
  expect(rig.widths.rudder).toBe(1485);
});

test('a throttle that lands exactly on rest stays there too, until its stick has been centred', () => {
  const vehicle = vehicleOf('preset = "boat"\nchannels.throttle.esc.start_us = 60');
  const draft = { positions: [0, 0], input: { axes: { left_y: -1 } } };
  stopAtRest(vehicle, draft, [0, 0.1]);
  draft.positions = [0, -0.1];
  stopAtRest(vehicle, draft, [0, 0]);
  expect(draft.positions).toEqual([0, 0]);
});

test('a spring throttle crosses rest freely', () => {
  const draft = { positions: [0, -0.1], input: { axes: { left_y: -1 } } };
  stopAtRest(vehicleOf('preset = "car"\nchannels.throttle.esc.start_us = 60'), draft, [0, 0.1]);
  expect(draft.positions).toEqual([0, -0.1]);
});
