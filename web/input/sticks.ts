/** The two on-screen sticks. Each takes one finger, and counts from where that finger came down. */

import type { Axes, PilotInput } from '../../src/client/pilot-input.ts';
import { type Axis, isOnStick, type Vehicle } from '../../src/protocol/vehicle.ts';
import { byId, setText } from '../view/dom.ts';
import { tidy } from './radio.ts';

/** Full deflection, as a share of the stick's width. */
const REACH = 0.34;

class Stick {
  axes: Axes = {};
  private used: { x?: Axis | undefined; y?: Axis | undefined } = {};
  private grip: { pointerId: number; x: number; y: number; reach: number } | undefined;
  private readonly zone: HTMLElement;
  private readonly knob: HTMLElement;

  constructor(
    private readonly side: 'left' | 'right',
    private readonly onMove: () => void,
    private readonly onTake: () => void,
  ) {
    this.zone = byId(`stick-${side}`);
    this.knob = this.zone.querySelector('.knob') as HTMLElement;
    this.zone.onpointerdown = (event) => this.take(event);
    this.zone.onpointermove = (event) => this.move(event);
    this.zone.oncontextmenu = (event) => event.preventDefault();
    for (const type of ['pointerup', 'pointercancel', 'lostpointercapture'] as const)
      this.zone.addEventListener(
        type,
        ({ pointerId }) => pointerId === this.grip?.pointerId && this.release(),
      );
  }

  fit({ controls }: Vehicle): void {
    for (const direction of ['x', 'y'] as const) {
      const axis: Axis = `${this.side}_${direction}`;
      const moved = controls.filter((control) => control.axis === axis && isOnStick(control));
      this.used[direction] = moved.length > 0 ? axis : undefined;
      this.zone.classList.toggle(direction, moved.length > 0);
      setText(
        this.zone.querySelector(`.name-${direction}`) as Element,
        moved.map(({ name }) => name).join(' '),
      );
    }
  }

  release(): void {
    if (!this.grip) return;
    this.grip = undefined;
    this.axes = {};
    this.onMove();
    this.zone.classList.remove('held');
    this.knob.style.transform = '';
  }

  private take({ pointerId, clientX, clientY, button }: PointerEvent): void {
    if (this.grip || button !== 0) return;
    const reach = (this.knob.parentElement as HTMLElement).offsetWidth * REACH;
    this.grip = { pointerId, x: clientX, y: clientY, reach };
    this.onTake();
    this.zone.classList.add('held');
    this.zone.setPointerCapture(pointerId);
  }

  private move({ pointerId, clientX, clientY }: PointerEvent): void {
    const { grip, used } = this;
    if (grip?.pointerId !== pointerId) return;
    const x = used.x ? tidy((clientX - grip.x) / grip.reach) : 0;
    const y = used.y ? tidy((grip.y - clientY) / grip.reach) : 0;
    this.axes = { ...(used.x && { [used.x]: x }), ...(used.y && { [used.y]: y }) };
    this.onMove();
    this.knob.style.transform = `translate(${x * grip.reach}px, ${-y * grip.reach}px)`;
  }
}

export class Sticks {
  private readonly sticks: Stick[];

  constructor(input: PilotInput, onTake: () => void) {
    const onMove = (): void =>
      input.setAxes('touch', { axes: Object.assign({}, ...this.sticks.map(({ axes }) => axes)), levers: [] });
    this.sticks = [new Stick('left', onMove, onTake), new Stick('right', onMove, onTake)];
    addEventListener('blur', () => this.release());
    // Turning the phone moves the page under the finger.
    screen.orientation?.addEventListener('change', () => this.release());
    document.addEventListener('visibilitychange', () => this.release());
  }

  fit(vehicle: Vehicle): void {
    for (const stick of this.sticks) stick.fit(vehicle);
  }

  release(): void {
    for (const stick of this.sticks) stick.release();
  }
}
