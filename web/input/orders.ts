/** Arm, Retake and Stop, from whichever key or button. */
import type { Setup, Tick } from '../../src/protocol/messages.ts';
import { notify } from '../view/notices.ts';
import type { Hands } from './hands.ts';

export type Refused = Pick<Tick, 'refused' | 'refused_detail'>;

export class Orders {
  airborne = false;
  private mayStop = true;
  private mayPilot = true;
  private withheld = false;

  constructor(private readonly hands: Hands) {}

  fit({ may_stop, role }: Setup): void {
    this.mayStop = may_stop;
    this.mayPilot = role === 'pilot';
    if (!may_stop) this.hands.stops.forget();
  }

  hear(tick: Tick): void {
    this.airborne = tick.airborne === true;
    this.withheld &&= this.airborne;
  }

  /** Why the last attempt to arm did nothing. */
  refusal(tick: Tick): Refused {
    return this.withheld ? { refused: 'in_flight' } : tick;
  }

  arm(): void {
    // The core would take it for a retake if a radio's arm switch is on, and a retake has to be meant.
    this.withheld = this.airborne && this.mayPilot;
    if (!this.withheld) this.hands.arm();
  }

  retake(): void {
    this.withheld = false;
    this.hands.retake();
  }

  stop(): void {
    if (this.mayStop) this.hands.stops.press();
    else notify('This link can only watch. It cannot stop the vehicle.');
  }
}
