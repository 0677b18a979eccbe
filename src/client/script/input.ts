/** A script's part of each frame. The vehicle lets a command lapse by itself, and this keeps it from coming back. */
import { COMMAND_HOLD_MS } from '../../protocol/limits.ts';
import { type Control, startsMotors } from '../../protocol/vehicle.ts';
import { type FrameInput, PilotInput } from '../pilot-input.ts';
import type { Commands } from './port.ts';

export class ScriptInput extends PilotInput {
  controls: readonly Control[] = [];
  private sticks: Commands['sticks'];
  private readonly switches = new Map<string, number>();
  private commandedAtMs = Number.NEGATIVE_INFINITY;
  private commandedTick = 0;
  /** The vehicle's clock less ours. It comes out low by the link's delay, so a command never seems newer than it is. */
  private clockAheadMs = 0;
  private hasAskedToArm = false;
  private earlierArms = 0;

  constructor(private readonly nowMs: () => number) {
    super();
  }

  hearTick(tick: number): void {
    this.clockAheadMs = tick - this.nowMs();
  }

  command({ sticks, switches }: Commands): void {
    this.dropLapsed();
    this.sticks = sticks ?? this.sticks;
    if (sticks) this.renew(sticks.atMs);
    for (const [name, { position, atMs }] of Object.entries(switches)) {
      this.switches.set(name, position);
      // A lamp that blinks on a timer is no sign that the code that steers is alive.
      if (this.controls.some((control) => control.name === name && startsMotors(control))) this.renew(atMs);
    }
    this.onChange();
  }

  /** The next drive starts from nothing. */
  clear(): void {
    this.sticks = undefined;
    this.switches.clear();
  }

  override arm(): void {
    this.hasAskedToArm = true;
    super.arm();
  }

  /** A session's first count arms nothing. It tells the vehicle that this is a script that came to drive. */
  override attach(tell: (urgent: boolean) => void): void {
    this.clear();
    this.commandedTick = 0;
    this.earlierArms = Number(this.hasAskedToArm);
    super.attach(tell);
  }

  override forFrame(seq: number): FrameInput {
    this.dropLapsed();
    const frame = super.forFrame(seq);
    return {
      ...frame,
      arm: (frame.arm ?? 0) + this.earlierArms,
      axes: this.sticks?.axes ?? {},
      levers: this.sticks?.levers ?? [],
      switches: Object.fromEntries(this.switches),
      script: this.commandedTick,
    };
  }

  private renew(atMs: number): void {
    this.commandedAtMs = Math.max(this.commandedAtMs, atMs);
    this.commandedTick = Math.floor(this.commandedAtMs + this.clockAheadMs);
  }

  private dropLapsed(): void {
    const oldestMs = this.nowMs() - COMMAND_HOLD_MS;
    if (this.sticks && this.sticks.atMs <= oldestMs) this.sticks = undefined;
    if (this.commandedAtMs > oldestMs) return;
    for (const { name, motor, throttle } of this.controls) if (motor || throttle) this.switches.delete(name);
  }
}
