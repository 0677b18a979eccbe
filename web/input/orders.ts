/** Arm, Retake and Stop, from whichever key or button. */

import type { PilotInput } from '../../src/client/pilot-input.ts';
import type { Setup, Tick } from '../../src/protocol/messages.ts';
import { notify } from '../view/notices.ts';

export class Orders {
  airborne = false;
  private mayStop = true;

  constructor(private readonly input: PilotInput) {}

  fit({ may_stop }: Setup): void {
    this.mayStop = may_stop;
    if (!may_stop) this.input.stops.forget();
  }

  hear(tick: Tick): void {
    this.airborne = tick.airborne === true;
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
}
