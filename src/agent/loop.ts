/** Runs the control core: gives it the time, ticks it, and sends what comes out to the guard. */
import { advance } from '../control/advance.ts';
import { type ControlEvent, type ControlState, initialState, refitted } from '../control/state.ts';
import type { Init } from '../pipe/messages.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { nowMs } from '../system/clock.ts';
import type { GuardLink } from './guard-link.ts';

const TICK_MS = 20;
/** With nobody connected the tick is only the guard's heartbeat. */
const IDLE_TICK_MS = 400;
const HEARTBEAT_MS = 30;

export type StepListener = (state: ControlState, before: ControlState, event: ControlEvent) => void;

export class ControlLoop {
  vehicle: Vehicle;
  state: ControlState;
  /** What the guard last gave the driver. */
  appliedUs: readonly number[];
  private epoch: number;
  private sentAtMs = 0;
  private nextPeer = 1;
  private timer: NodeJS.Timeout | undefined;
  private periodMs = 0;
  private readonly listeners = new Set<StepListener>();

  constructor(
    init: Init,
    private readonly guard: GuardLink,
  ) {
    this.vehicle = init.config.vehicle;
    const { stopHolds, scripts } = init.kept;
    this.state = initialState(this.vehicle, nowMs(), { ...init.inheritance, stopHolds, scripts });
    this.appliedUs = this.state.widthsUs;
    this.epoch = init.epoch;
    if (init.driverFault !== null)
      this.dispatch({ type: 'fault', reason: 'driver', detail: init.driverFault });
    guard.on('driver', ({ fault }) => this.dispatch({ type: 'fault', reason: 'driver', detail: fault }));
    guard.on('trip', ({ epoch, reason }) => {
      this.dispatch({ type: 'disarm', reason });
      // Only now, so that no armed frame can carry the new epoch.
      this.epoch = epoch;
    });
    this.pace();
  }

  /** Listeners hear of every step, after the guard has. */
  listen(listener: StepListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Takes new settings for the same channels. The guard ignores whatever was armed with the old ones. */
  refit(vehicle: Vehicle, widthsUs: readonly number[]): void {
    if (this.state.phase !== 'disarmed') this.dispatch({ type: 'disarm', reason: 'settings' });
    this.vehicle = vehicle;
    this.state = refitted(vehicle, this.state, widthsUs);
  }

  join(kind: { plain: boolean; mayPilot: boolean; mayStop: boolean }): number {
    const peer = this.nextPeer++;
    this.dispatch({ type: 'join', peer, ...kind });
    return peer;
  }

  dispatch(event: ControlEvent): void {
    const before = this.state;
    const state = advance(this.vehicle, before, event, nowMs());
    this.state = state;
    const { phase, reason, detail, widthsUs, atMs } = state;
    const kill = state.kills !== before.kills || undefined;
    const changed =
      kill ||
      phase !== before.phase ||
      reason !== before.reason ||
      detail !== before.detail ||
      widthsUs.some((widthUs, i) => widthUs !== before.widthsUs[i]);
    if (changed || atMs - this.sentAtMs >= HEARTBEAT_MS) {
      const input = event.type === 'frame' || event.type === 'keys';
      this.guard.send({
        type: 'frame',
        epoch: this.epoch,
        t: atMs,
        input,
        phase,
        reason,
        detail,
        widthsUs,
        kill,
      });
      this.sentAtMs = atMs;
    }
    if (state.trimsUs !== before.trimsUs) this.guard.send({ type: 'trims', trimsUs: state.trimsUs });
    if (event.type === 'join' || event.type === 'leave') this.pace();
    for (const listener of this.listeners) listener(state, before, event);
  }

  private pace(): void {
    const periodMs = Object.keys(this.state.peers).length > 0 ? TICK_MS : IDLE_TICK_MS;
    if (periodMs === this.periodMs) return;
    this.periodMs = periodMs;
    clearInterval(this.timer);
    this.timer = setInterval(() => this.dispatch({ type: 'tick' }), periodMs);
  }
}
