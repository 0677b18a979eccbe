/** Stands between the agent's frames and the driver: clamps again, keeps the deadline, and goes safe. */

import { positionsAt } from '../control/carry.ts';
import { leftFlying } from '../control/flight.ts';
import { limitWidthUs, safeWidthsUs } from '../control/limits.ts';
import { underCeiling } from '../control/power.ts';
import type { PulseFrame, ToAgent } from '../pipe/messages.ts';
import type { Reason } from '../protocol/messages.ts';
import type { FlightTelemetry } from '../protocol/telemetry.ts';
import type { Channel, Vehicle } from '../protocol/vehicle.ts';
import { messageOf } from '../system/errors.ts';
import type { StateEvent } from './console/report.ts';
import { Kill } from './kill.ts';
import type { Driver } from './outputs/driver.ts';

export const DEADLINE_MS = 200;

export interface GateListener {
  onState(event: StateEvent): void;
  tellAgent(message: ToAgent): void;
}

export class Gate {
  widthsUs: readonly number[];
  /** Rises at each trip. Frames that were made before the agent heard of it carry an older one. */
  epoch = 0;
  state: StateEvent = { state: 'disarmed', reason: 'start' };
  /** The last armed widths and their time, unless a kill has come since. */
  left: { widthsUs: readonly number[]; atMs: number } | undefined;
  /** What the flight controller last said of itself. */
  flight: FlightTelemetry = {};
  private kill: Kill | undefined;
  /** The longest gap between armed frames since the last kill. A retake does not end a rescue that began in one. */
  private longestGapMs = 0;
  private vehicle: Vehicle;
  private limits: readonly Channel[];
  /** Whose safe widths go out. After a change of settings they are not the vehicle's until a pilot has armed. */
  private resting: readonly Channel[];
  private silent = false;
  private readonly driver: Driver;
  private readonly listener: GateListener;
  private writeFault: string | null = null;
  private deviceFault: string | null = null;

  constructor(vehicle: Vehicle, driver: Driver, listener: GateListener) {
    this.vehicle = vehicle;
    this.limits = underCeiling(vehicle);
    this.resting = vehicle.channels;
    this.driver = driver;
    this.listener = listener;
    this.widthsUs = vehicle.channels.map(() => 0);
  }

  get fault(): string | null {
    return this.writeFault ?? this.deviceFault;
  }

  /** While true, `tick` must be called every few milliseconds. */
  get killing(): boolean {
    return this.kill !== undefined;
  }

  /** By what the guard itself has seen, whatever the agent says. */
  get mayBeAirborne(): boolean {
    const { vehicle, left, flight } = this;
    return (
      flight.armed ?? (left !== undefined && leftFlying(vehicle, positionsAt(vehicle, left.widthsUs, {})))
    );
  }

  /** Takes new settings for the same channels, while disarmed. Servos follow at once, and motors when it is armed. */
  refit(vehicle: Vehicle): void {
    this.vehicle = vehicle;
    this.limits = underCeiling(vehicle);
    this.resting = vehicle.channels.map((channel, i) => (channel.throttle && this.resting[i]) || channel);
    this.left = undefined;
    if (!this.live() || this.kill) return;
    // A held servo may now be beyond an end point.
    const heldUs = vehicle.channels.map((channel, i) => limitWidthUs(channel, this.widthsUs[i], 0));
    this.put(safeWidthsUs(this.resting, heldUs));
  }

  /** No pulses until a pilot arms. One preset's safe width can be half throttle to what another has on that pin. */
  keepSilent(): void {
    this.silent = true;
  }

  /** Returns whether the frame changed an output. */
  accept(frame: PulseFrame, nowMs: number): boolean {
    // A Stop counts even if it crossed with a trip. A vehicle that is still silent has nothing to stop.
    if (frame.kill && !this.silent) this.startKill(nowMs);
    if (frame.epoch !== this.epoch) return false;
    const armed = frame.phase === 'armed';
    if (armed && (this.fault !== null || !(nowMs - frame.t < DEADLINE_MS))) {
      this.trip(this.fault === null ? 'agent_frozen' : 'driver');
      return false;
    }
    this.setState({ state: frame.phase, reason: frame.reason, detail: frame.detail ?? undefined });
    // Not even a new arming cuts a kill short.
    if (this.kill) return false;
    if (!armed)
      return (this.live() || (!this.silent && frame.widthsUs.some(Boolean))) && this.put(this.safeWidths());
    this.silent = false;
    this.resting = this.vehicle.channels;
    const widthsUs = this.limits.map((channel, i) =>
      limitWidthUs(channel, frame.widthsUs[i], this.widthsUs[i] ?? 0),
    );
    this.longestGapMs = Math.max(this.longestGapMs, nowMs - (this.left?.atMs ?? nowMs));
    this.left = { widthsUs, atMs: nowMs };
    return this.put(widthsUs);
  }

  /** Takes a kill through its stages. It needs no agent. */
  tick(nowMs: number): void {
    const { kill } = this;
    if (!kill) return;
    const widthsUs = kill.widthsUs(this.flight, nowMs);
    if (!widthsUs) this.kill = undefined;
    this.put(widthsUs ?? safeWidthsUs(this.resting, kill.lowUs));
  }

  /** Goes safe without asking the agent, and makes it disarm. */
  trip(reason: Reason): void {
    this.epoch++;
    this.setState({
      state: 'disarmed',
      reason,
      detail: reason === 'driver' ? (this.fault ?? undefined) : undefined,
    });
    if (this.live() && !this.kill) this.put(this.safeWidths());
    this.listener.tellAgent({ type: 'trip', epoch: this.epoch, reason });
  }

  setDeviceFault(fault: string | null): void {
    const before = this.fault;
    this.deviceFault = fault;
    this.onFaultChange(before);
  }

  /** Writes the safe widths again if the last write failed. */
  retry(): void {
    if (this.writeFault !== null) this.write();
  }

  /** Fails if the safe widths may not have gone out. */
  async close(): Promise<void> {
    this.retry();
    await this.driver.close();
    if (this.writeFault !== null) throw new Error(this.writeFault);
  }

  private startKill(nowMs: number): void {
    // An earlier guard may have left it flying, at a time that nobody knows.
    const silentMs = Math.max(this.longestGapMs, nowMs - (this.left?.atMs ?? Number.NEGATIVE_INFINITY));
    this.longestGapMs = 0;
    this.left = undefined;
    if (this.kill) this.kill.again(nowMs);
    else this.kill = new Kill(this.vehicle, this.widthsUs, silentMs, this.flight, nowMs);
    this.tick(nowMs);
  }

  /** Before the first pilot there are no pulses, not even safe ones. */
  private live(): boolean {
    return this.widthsUs.some(Boolean);
  }

  private safeWidths(): number[] {
    return safeWidthsUs(this.resting, this.widthsUs);
  }

  private put(widthsUs: readonly number[]): boolean {
    if (widthsUs.every((widthUs, i) => widthUs === this.widthsUs[i])) return false;
    this.widthsUs = widthsUs;
    this.write();
    return true;
  }

  private write(): void {
    const before = this.fault;
    try {
      this.driver.write(this.widthsUs);
      this.writeFault = null;
    } catch (error) {
      this.writeFault ??= messageOf(error);
    }
    this.onFaultChange(before);
  }

  private onFaultChange(before: string | null): void {
    if (this.fault === before) return;
    this.listener.tellAgent({ type: 'driver', fault: this.fault });
    if (before === null) this.trip('driver');
  }

  private setState(next: StateEvent): void {
    const { state, reason, detail } = this.state;
    if (next.state === state && next.reason === reason && next.detail === detail) return;
    this.state = next;
    this.listener.onState(next);
  }
}
