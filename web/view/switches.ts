/** A button for each switch channel. It presses the switch's key, so the agent's rules apply as ever. */

import type { Axes, PilotInput } from '../../src/client/pilot-input.ts';
import type { Tick } from '../../src/protocol/messages.ts';
import { type Control, keysOf, type Vehicle } from '../../src/protocol/vehicle.ts';
import { button, byId, make, setData } from './dom.ts';

interface Switch {
  control: Control;
  channel: number;
  element: HTMLButtonElement;
  position: number;
}

export class Switches {
  private switches: Switch[] = [];
  /** For switches that have an axis and no keys. */
  private axes: Axes = {};

  constructor(private readonly input: PilotInput) {}

  fit({ controls, channels }: Vehicle): void {
    this.switches = controls
      .filter(({ mode }) => mode === 'switch')
      .map((control) => {
        // It must not pass for the page's own Arm or Stop, which are beside it.
        const label = control.name.replace(/^(arm|stop)$/i, '$1 switch');
        const element = button('', label, () => this.advance(made));
        element.append(make('span', 'pips', ...control.positionsUs.map(() => make('i', ''))));
        const channel = channels.findIndex(({ name }) => name === control.name);
        const made: Switch = { control, channel, element, position: -1 };
        return made;
      });
    byId('switches').replaceChildren(...this.switches.map(({ element }) => element));
  }

  show({ state, pilot, airborne, widths = [] }: Partial<Tick> = {}): void {
    // A retake finds the switches as they were left.
    if (state === 'disarmed' && !airborne && Object.keys(this.axes).length > 0) this.setAxes({});
    for (const each of this.switches) {
      const { control, element, channel } = each;
      const off = state !== 'armed' || pilot !== 'you';
      if (element.disabled !== off) element.disabled = off;
      // The nearest, because a rate limit takes a while to get there.
      const distances = control.positionsUs.map((us) => Math.abs(us - (widths[channel] ?? 0)));
      const position = state === 'armed' ? distances.indexOf(Math.min(...distances)) : 0;
      if (position === each.position) continue;
      each.position = position;
      setData(element, 'position', String(position));
      element.setAttribute('aria-label', `Switch ${control.name}, ${position + 1} of ${distances.length}`);
      for (const [i, pip] of element.querySelectorAll('i').entries())
        pip.classList.toggle('on', i === position);
    }
  }

  /** To the next position, and from the last to the first. */
  private advance({ control, position, element }: Switch): void {
    if (element.disabled) return;
    const { axis, positionsUs } = control;
    const keys = keysOf(control);
    const last = positionsUs.length - 1;
    const next = position === last ? 0 : position + 1;
    const key = keys.toggle[0] ?? (next === 0 ? keys.decrease[0] : keys.increase[0]);
    const presses = keys.toggle[0] || next > 0 ? 1 : last;
    if (key) for (let i = 0; i < presses; i++) this.input.tap(key);
    else if (axis) this.setAxes({ ...this.axes, [axis]: (2 * next) / last - 1 });
  }

  private setAxes(axes: Axes): void {
    this.axes = axes;
    this.input.setAxes('buttons', { axes, levers: [] });
  }
}
