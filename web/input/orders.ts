/** Arm, Retake and Stop, from whichever key or button. */

import type { PilotInput } from '../../src/client/pilot-input.ts';
import type { Setup, Tick } from '../../src/protocol/messages.ts';
import { notify, withdraw } from '../view/notices.ts';
import { HINTS } from '../view/words.ts';

export class Orders {
  /** An aircraft may be flying with no pilot, or a script has the vehicle. */
  mayRetake = false;
  private mayStop = true;
  private watching = false;
  /** Why steering does nothing just now. */
  private hint = '';

  constructor(private readonly input: PilotInput) {}

  fit({ may_stop, role }: Setup): void {
    this.watching = role === 'watch';
    this.mayStop = may_stop;
    if (!may_stop) this.input.stops.forget();
  }

  hear(tick: Tick): void {
    this.mayRetake = tick.airborne === true || tick.scripts === 'driving';
    this.setHint(this.hintFor(tick));
  }

  hearNothing(): void {
    this.setHint('');
  }

  /** The pilot has pressed or pushed something that would move the vehicle. */
  noteSteering(): void {
    if (this.hint) notify(this.hint);
  }

  arm(): void {
    this.input.arm();
  }

  retake(): void {
    this.input.retake();
  }

  stop(): void {
    if (this.mayStop) this.input.stops.press();
    else notify('This link can only watch. It cannot stop the vehicle.');
  }

  private hintFor({ state, pilot, airborne, scripts }: Tick): string {
    if (this.watching) return HINTS.watching;
    if (state === 'disarmed') return airborne ? HINTS.airborne : HINTS.disarmed;
    if (scripts === 'driving') return HINTS.script;
    return pilot === 'you' ? '' : HINTS.busy;
  }

  private setHint(hint: string): void {
    if (hint !== this.hint) withdraw(this.hint);
    this.hint = hint;
  }
}
