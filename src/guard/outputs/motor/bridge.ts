/** The order in which an H-bridge's pins must change, so that no state on the way drives it the wrong way. */
import { motorDuty } from '../../../control/duty.ts';
import type { Channel, Motor } from '../../../protocol/vehicle.ts';

export interface Level {
  pin: number;
  /** From 0 to 1. On a pin that is not pulsed it is one of the two. */
  duty: number;
  pulsed: boolean;
}

/** Levels that should change together. A device that cannot do that takes them in this order. */
export type Step = Level[];

/** A signed duty, where 0 stops as the motor's `stop` says, or no drive of any kind. */
export type Command = number | 'off';

export function commandOf(channel: Channel, widthUs: number): Command {
  return widthUs === 0 ? 'off' : motorDuty(channel, widthUs);
}

/** It starts from all pins low, and takes it that every step that it gives is made. */
export class Bridge {
  private readonly duties = new Map<number, number>();
  private way: 'forward' | 'backward' = 'forward';
  private state: 'idle' | 'driving' | 'braking' | 'unknown' = 'idle';

  constructor(private readonly motor: Motor) {}

  /** After a write has failed. The next steps start by lowering every pin. */
  doubt(): void {
    this.state = 'unknown';
  }

  /** Every pin to low, whatever it is thought to be. The power goes first. */
  allLow(): Step[] {
    const { direction } = this.motor;
    this.duties.clear();
    this.state = 'idle';
    return this.steps(this.power(0), direction === undefined ? this.inputs(0, 0) : [[direction, 0]]);
  }

  stepsTo(command: Command): Step[] {
    const turning = this.state === 'driving' && Number(command) * (this.way === 'forward' ? 1 : -1) < 0;
    const from = this.state === 'unknown' ? this.forgetAndCoast() : turning ? this.coast() : [];
    if (command !== 'off' && command !== 0) return [...from, ...this.drive(command)];
    // Two inputs cannot both rise without one being first, so only a motor that was running is braked.
    const brakes = command === 0 && this.motor.stop === 'brake' && this.state !== 'idle';
    return [...from, ...(brakes ? this.brake() : this.coast())];
  }

  private forgetAndCoast(): Step[] {
    this.duties.clear();
    return this.coast();
  }

  /** A lone direction pin stays as it is: the last pulse may not have ended yet. */
  private coast(): Step[] {
    this.state = 'idle';
    return this.steps(this.power(0), this.inputs(0, 0));
  }

  private brake(): Step[] {
    this.state = 'braking';
    // The working input rises first. The other way round, the gaps between its pulses would drive backwards.
    return this.steps(this.inputs(1, 1).reverse(), this.power(1));
  }

  private drive(command: number): Step[] {
    const { direction, enable } = this.motor;
    const duty = Math.abs(command);
    const release = this.state === 'braking' ? this.power(0) : [];
    this.way = command > 0 ? 'forward' : 'backward';
    this.state = 'driving';
    if (enable === undefined) return this.steps(this.inputs(0, duty));
    const aim: Pair[] = direction === undefined ? this.inputs(0, 1) : [[direction, Number(command < 0)]];
    return this.steps(release, aim, this.power(duty));
  }

  private power(duty: number): Pair[] {
    return this.motor.enable === undefined ? [] : [[this.motor.enable, duty]];
  }

  /** The input that opposes the present way comes first. */
  private inputs(opposing: number, working: number): Pair[] {
    const { forward, backward } = this.motor;
    if (forward === undefined || backward === undefined) return [];
    const [works, opposes] = this.way === 'forward' ? [forward, backward] : [backward, forward];
    return [
      [opposes, opposing],
      [works, working],
    ];
  }

  /** Only what changes. */
  private steps(...wanted: Pair[][]): Step[] {
    const { enable } = this.motor;
    const steps = wanted.map((pairs) => {
      const changes = pairs.filter(([pin, duty]) => this.duties.get(pin) !== duty);
      for (const [pin, duty] of changes) this.duties.set(pin, duty);
      return changes.map(([pin, duty]) => ({ pin, duty, pulsed: enable === undefined || pin === enable }));
    });
    return steps.filter((step) => step.length > 0);
  }
}

type Pair = [pin: number, duty: number];
