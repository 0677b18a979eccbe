/** What every driver with pins must do for the three wirings of an H-bridge, beside a servo. */
import { expect, test } from 'vitest';
import { type Rig, Trial } from './contract.ts';

export const MOTOR_PINS = [4, 5, 6, 7, 8, 9, 10];

export interface MotorRig extends Omit<Rig, 'widths' | 'faults'> {
  /** The duty on each of MOTOR_PINS as the device has it, from 0 to 1. */
  duties(): number[] | Promise<number[]>;
  /** Sets them all high, as a killed program may leave them. */
  leaveHigh(): unknown;
  /** Set if the device stops the motors by itself once the guard is dead. */
  hasDeadline?: boolean;
}

const CHANNELS = `
[inputs.throttle]
step = 250
keys = { increase = "KeyW", decrease = "KeyS" }
[channels]
roll.safe = 1500
pitch.enabled = false
yaw.enabled = false
three = { mix.throttle = 1, safe = 1500, motor = { forward = 4, backward = 5, enable = 6, stop = "brake" } }
two = { mix.throttle = 1, motor = { forward = 7, backward = 8, max_duty = 0.8 } }
one = { mix.throttle = 1, motor = { direction = 9, enable = 10, min_duty = 0.2 } }
[link]
plain_timeout_ms = 60_000
[video]
source = "off"
`;
const [W, S] = [87, 83];
const LOW = [0, 0, 0, 0, 0, 0, 0];
const HALF_FORWARD = [1, 0, 0.5, 0.4, 0, 0, 0.6];
const FULL_BACKWARD = [0, 1, 1, 0, 0.8, 1, 1];
/** The first motor brakes. A lone direction pin stays as it was. */
const STOPPED_FROM_BACKWARD = [1, 1, 1, 0, 0, 1, 0];

export function motorContract(makeRig: () => MotorRig | Promise<MotorRig>) {
  test('motors: low from the start, both ways, stopped by the guard, and low after an exit or a kill', async () => {
    const rig = await makeRig();
    const widths = async () => (await rig.duties()).map((duty) => Math.round(duty * 100) / 100);
    const trial = new Trial({ ...rig, widths, faults: [] }, CHANNELS);
    await rig.leaveHigh();
    expect(await widths()).toEqual(LOW.map(() => 1));
    await trial.start();
    expect(await widths()).toEqual(LOW);

    await trial.steer([W], HALF_FORWARD);
    await trial.leave();
    await trial.untilWidths([1, 1, 1, 0, 0, 0, 0]);
    await trial.steer([W, W, S, S, S, S], FULL_BACKWARD);
    const agent = trial.last('ready').agent_pid;
    await trial.spawn(`kill -STOP ${agent}`).exited;
    await trial.untilWidths(STOPPED_FROM_BACKWARD);
    expect(await trial.guard.stop(), trial.guard.stderr).toBe(0);
    expect(await widths()).toEqual(LOW);

    await trial.start();
    await trial.steer([S, S], FULL_BACKWARD);
    await trial.spawn(`kill -KILL ${trial.last('ready').guard_pid}`).exited;
    await trial.guard.exited;
    if (rig.hasDeadline) await trial.untilWidths(LOW);
    else expect(await widths()).not.toEqual(LOW);
    await rig.leaveHigh();
    const safe = trial.flybridge('safe');
    expect(await safe.exited, safe.stderr).toBe(0);
    expect(await widths()).toEqual(LOW);
  }, 240_000);
}
