/** The guide's hand on a stick. It is one more input, so arming, failsafe and the guard apply as to any other. */
import type { PilotInput } from '../../src/client/pilot-input.ts';
import { make } from '../view/dom.ts';
import type { Step } from './steps.ts';

/** A double tap on the button that was here before must not run a motor. */
const DEAF_MS = 600;

export class Pusher {
  private pushed: Step | undefined;

  constructor(
    private readonly input: PilotInput,
    private readonly stop: () => void,
  ) {
    addEventListener('blur', () => this.release());
    document.addEventListener('visibilitychange', () => this.release());
  }

  push(step: Step, value: number): void {
    const { axis, control } = step;
    this.pushed = step;
    // As a lever, the axis sets the place of a servo that a stick would only set moving.
    this.input.setAxes('guide', { axes: { [axis]: value }, levers: control.motor ? [] : [axis] });
  }

  release(): void {
    const control = this.pushed?.control;
    if (!control) return;
    this.pushed = undefined;
    this.input.setAxes('guide', { axes: {}, levers: [] });
    // Such a throttle stays where the stick has wound it.
    if (control.motor && control.mode === 'step' && control.speedUsPerS > 0) this.stop();
  }

  /** It pushes only for as long as a finger or Enter is down on it. */
  holdButton(label: string, step: Step, value: number): HTMLButtonElement {
    const button = make('button', 'set-hold', label);
    button.disabled = step.channel.throttle;
    setTimeout(() => button.removeAttribute('disabled'), DEAF_MS);
    button.onpointerdown = (event) => {
      if (event.button !== 0 || button.matches(':disabled')) return;
      button.setPointerCapture(event.pointerId);
      this.push(step, value);
    };
    button.onkeydown = ({ key, repeat }) => {
      if (key === 'Enter' && !repeat) this.push(step, value);
    };
    button.oncontextmenu = (event) => event.preventDefault();
    for (const type of ['pointerup', 'pointercancel', 'lostpointercapture', 'keyup', 'blur'])
      button.addEventListener(type, () => this.release());
    return button;
  }
}
