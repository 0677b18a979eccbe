/** Arm, Retake and Stop, from whichever key or button. */
import type { Setup, Tick } from '../../src/protocol/messages.ts';
import { notify } from '../view/notices.ts';
import type { Hands } from '../../src/client/pilot-input.ts';

export class Orders {
  airborne = false;
  private mayStop = true;

  constructor(private readonly hands: Hands) {}

  fit({ may_stop }: Setup): void {
    this.mayStop = may_stop;
    if (!may_stop) this.hands.stops.forget();
  }

  hear(tick: Tick): void {
    this.airborne = tick.airborne === true;
  }

  arm(): void {
    this.hands.arm();
  }

  retake(): void {
    this.hands.retake();
  }

  stop(): void {
    if (this.mayStop) this.hands.stops.press();
    else notify('This link can only watch. It cannot stop the vehicle.');
  }
}
