import { expect, test } from 'vitest';
import { parsePeerMessage } from '../../src/agent/peers/parse.ts';
import { armed, CAR, core, vehicleOf } from './rig.ts';

const TRIGGERS = `${CAR}[channels.throttle]\ndeadband = 0.2\nkeys = { decrease = "Pad6", increase = ["KeyW", "Pad7"] }\n`;

test.each([
  [['Pad7'], { Pad7: 0.6 }, 1750],
  [['Pad7'], { Pad7: 0.2 }, 1500],
  [['Pad7'], undefined, 2000],
  [['Pad6'], { Pad6: 0.6 }, 1250],
  [['Pad6', 'Pad7'], { Pad6: 0.6 }, 1750],
  [['KeyW', 'Pad7'], { Pad7: 0.6 }, 2000],
  [[], { Pad7: 0.6 }, 1500],
])('holding %j, pulled %j, gives %i', (held, pulls, us) => {
  const { rig, page } = armed(TRIGGERS);
  page.frame({ held, pulls });
  expect(rig.widths.throttle).toBe(us);
});

test('a pulled trigger bars arming, and a pull outside 0 to 1 is junk', () => {
  const page = core(TRIGGERS).page();
  page.frame({ held: ['Pad7'], pulls: { Pad7: 0.21 } });
  page.arm();
  expect(page.refused).toBe('not_at_rest');
  const taken = (Pad7) =>
    !!parsePeerMessage(JSON.stringify({ type: 'frame', seq: 1, tick: 1, pulls: { Pad7 } }));
  expect([-0.01, 0, 1, 1.01].map(taken)).toEqual([false, true, true, false]);
});

test("controls with no key and no stick get keys for the page's buttons, and no others do", () => {
  const toml = `${CAR}[channels.lamp]\npin = 5\nmode = "switch"\n[channels.mast]\npin = 6\naxis = "aux1"
    [channels.claw]\npin = 7\nmode = "spring"`;
  expect(vehicleOf(toml).controls.map(({ pageKeys }) => !!pageKeys)).toEqual([
    false,
    false,
    true,
    true,
    true,
  ]);
  const { rig, page } = armed(toml);
  page.press('Next2');
  page.press('More3', 3);
  page.frame({ held: ['Less4'] });
  expect(rig.widths).toEqual({ steering: 1500, throttle: 1500, lamp: 2000, mast: 1530, claw: 1000 });
});
