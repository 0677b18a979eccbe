/** − and + for each control that no on-screen stick moves. They hold its keys, as a keyboard would. */
import type { PilotInput } from '../../src/client/pilot-input.ts';
import { type Control, isOnStick, keysOf, type Vehicle } from '../../src/protocol/vehicle.ts';
import { byId, make } from '../view/dom.ts';
import type { Orders } from './orders.ts';

const FIRST_REPEAT_MS = 300;
const REPEAT_MS = 33;

export class HoldButtons {
  /** The timer of each held key's next repeat. */
  private readonly held = new Map<string, number>();

  constructor(
    private readonly input: PilotInput,
    private readonly orders: Orders,
  ) {
    addEventListener('blur', () => this.release());
    screen.orientation?.addEventListener('change', () => this.release());
    document.addEventListener('visibilitychange', () => this.release());
  }

  fit({ controls }: Vehicle): void {
    this.release();
    const wanted = controls.filter((control) => control.mode !== 'switch' && !isOnStick(control));
    byId('holds').replaceChildren(...wanted.map((control) => this.pair(control)));
  }

  release(): void {
    for (const code of this.held.keys()) this.letGo(code);
  }

  private pair(control: Control): HTMLElement {
    const { decrease, increase } = keysOf(control);
    return make(
      'div',
      'hold',
      make('span', 'name', control.name),
      ...decrease.slice(0, 1).map((code) => this.button(code, '−', `Move ${control.name} down`)),
      ...increase.slice(0, 1).map((code) => this.button(code, '+', `Move ${control.name} up`)),
    );
  }

  private button(code: string, sign: string, label: string): HTMLElement {
    const element = make('button', '', sign);
    element.setAttribute('aria-label', label);
    element.onpointerdown = ({ button, pointerId }) => {
      if (button !== 0 || this.held.has(code)) return;
      element.setPointerCapture(pointerId);
      this.orders.noteSteering();
      this.press(code, false);
    };
    for (const type of ['pointerup', 'pointercancel', 'lostpointercapture'])
      element.addEventListener(type, () => this.letGo(code));
    element.oncontextmenu = (event) => event.preventDefault();
    // The keyboard and screen readers click with no pointer.
    element.onclick = ({ detail }) => detail === 0 && this.input.tap(code);
    return element;
  }

  private press(code: string, repeat: boolean): void {
    this.input.keyDown(code, repeat);
    this.held.set(
      code,
      setTimeout(() => this.press(code, true), repeat ? REPEAT_MS : FIRST_REPEAT_MS),
    );
  }

  private letGo(code: string): void {
    clearTimeout(this.held.get(code));
    if (this.held.delete(code)) this.input.keyUp(code);
  }
}
