/** Runs a recording's inputs through the control core again, and compares what comes out. */
import { advance } from '../control/advance.ts';
import { controlValue } from '../control/controls.ts';
import type { ControlState } from '../control/state.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { UsageError } from '../system/errors.ts';
import { Drive } from './drive.ts';
import { FORMAT, type Line, type Step, VERSION } from './format.ts';
import { readLines } from './read.ts';

export class Replay {
  readonly drives: Drive[] = [];
  steps = 0;
  /** Steps after a gap, which have no state to start from until the next snapshot. */
  skipped = 0;
  damagedBlocks = 0;
  mismatches = 0;
  firstMismatch: string | undefined;
  private vehicle: Vehicle | undefined;
  private drive: Drive | undefined;
  private state: ControlState | undefined;
  private recorded: Pick<ControlState, 'phase' | 'widthsUs'> | undefined;
  private nextN = 0;
  private linkBefore: { lost: number; late: number } | undefined;

  constructor(bytes: Buffer) {
    for (const line of readLines(bytes)) {
      if (line.type === 'damage') this.damagedBlocks++;
      else this.take(line);
    }
    if (!this.vehicle) throw new UsageError('it is not a flybridge recording.');
  }

  private take(line: Line): void {
    if (line.type === 'header' && line.format === FORMAT) {
      if (line.version > VERSION)
        throw new UsageError(`it is in format ${line.version}. Upgrade flybridge to read it.`);
      this.vehicle = line.vehicle;
      this.state = this.drive = undefined;
    } else if (line.type === 'snapshot' && this.vehicle) {
      const arming = line.control.phase === 'disarmed';
      if (arming || !this.drive || this.drive.ended)
        this.beginDrive(new Drive(this.vehicle, line.wall, line.t));
      // Within a drive our own state carries on, so that a slow divergence shows too.
      if (arming || !this.state || line.n !== this.nextN) this.state = this.recorded = line.control;
      this.nextN = line.n;
    } else if (line.type === 'step') {
      this.step(line);
    } else if (this.drive && 't' in line) {
      this.drive.reach(line.t);
      this.reading(this.drive, line);
    }
  }

  private beginDrive(drive: Drive): void {
    this.drive = drive;
    this.linkBefore = undefined;
    this.drives.push(drive);
  }

  private step(step: Step): void {
    const { drive } = this;
    if (!drive || !this.state || !this.recorded || step.n !== this.nextN) {
      this.state = undefined;
      this.skipped++;
      return;
    }
    this.nextN++;
    this.steps++;
    const state = advance(drive.vehicle, this.state, step.event, step.t);
    this.state = state;
    this.recorded = {
      phase: step.state ?? this.recorded.phase,
      widthsUs: step.widths ?? this.recorded.widthsUs,
    };
    drive.reach(step.t);
    const [was, now] = [this.recorded, state].map(({ phase, widthsUs }) => `${phase} ${widthsUs.join(' ')}`);
    if (was !== now) {
      this.mismatches++;
      this.firstMismatch ??= `drive ${this.drives.length} at ${drive.seconds.toFixed(3)} s: recorded ${was}, replayed ${now}`;
    }
    if (drive.ended) return;
    noteOutputs(drive, this.recorded.widthsUs);
    drive.vehicle.controls.forEach((control, i) => {
      if (control.mode === 'switch' || state.phase !== 'armed') return;
      drive.note(
        'inputs',
        control.name,
        Math.round(100 * controlValue(control, state.positions[i] ?? 0, state.hands)),
      );
    });
    if (step.state && step.reason) drive.change(step.state, step.reason, step.detail);
  }

  private reading(drive: Drive, line: Line): void {
    if (line.type === 'link') {
      drive.note('link', 'silence', line.age_ms);
      this.linkBefore ??= line;
      for (const count of ['lost', 'late'] as const)
        drive.note('losses', count, line[count] - this.linkBefore[count]);
    } else if (line.type === 'sensors') {
      for (const { name, celsius } of line.data) drive.note('temperatures', name, celsius);
    } else if (line.type === 'flight') {
      if (line.data.battery) drive.note('battery', 'battery', line.data.battery.volts);
    } else if (line.type === 'guard' && !drive.ended) {
      noteOutputs(drive, line.widths);
      drive.change('disarmed', line.reason, line.detail);
    }
  }
}

function noteOutputs(drive: Drive, widthsUs: readonly number[]): void {
  for (const [i, { name }] of drive.vehicle.channels.entries())
    drive.note('outputs', name, widthsUs[i] || null);
}
