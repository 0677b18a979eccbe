/** A sprung stick that comes into view in mid-drive counts only once it has been at rest. The core does the same for levers. */

import type { Axes, Reading } from '../../src/client/pilot-input.ts';
import { REST_TOLERANCE, stick } from '../../src/control/controls.ts';
import { AXES, type Axis, type Control } from '../../src/protocol/vehicle.ts';

export class Pickup {
  controls: readonly Control[] = [];
  private waiting = new Set<Axis>();

  /** The sticks are out of view, or another pad's. `pushed` are those that were just seen to leave their rest. */
  restart(pushed: readonly Axis[] = []): void {
    this.waiting = new Set(AXES.filter((axis) => !pushed.includes(axis)));
  }

  filter(reading: Reading, driving: boolean): Reading {
    // Arming has to see every stick, to refuse one that is not at rest.
    if (!driving) this.waiting.clear();
    const axes: Axes = {};
    const levers: Axis[] = [];
    let masked = false;
    for (const axis of AXES) {
      const value = reading.axes[axis];
      if (value === undefined) continue;
      const fed = this.controls.filter((control) => control.axis === axis);
      // A switch stays put wherever it rested when it was learned, and must start nothing by coming into view.
      const isSwitch = fed.length > 0 && fed.every(({ mode }) => mode === 'switch');
      const isLever = isSwitch || reading.levers.includes(axis);
      const atRest = (control: Control): boolean =>
        Math.abs(stick(control, { axes: { [axis]: value } })) <= REST_TOLERANCE;
      if (isLever) levers.push(axis);
      if (isLever || fed.every(atRest)) this.waiting.delete(axis);
      if (this.waiting.has(axis)) masked = true;
      else axes[axis] = value;
    }
    return { axes, levers, masked };
  }
}
