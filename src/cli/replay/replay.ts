/** Runs a recording's inputs through the control core again, and compares what comes out. */
import { advance } from '../../control/advance.ts';
import { controlValue } from '../../control/controls.ts';
import type { ControlState } from '../../control/state.ts';
import type { Reason } from '../../protocol/messages.ts';
import type { PositionTelemetry } from '../../protocol/telemetry.ts';
import type { Vehicle } from '../../protocol/vehicle.ts';
import {
  FORMAT,
  type Line,
  SNAPSHOT_VERSION,
  type Snapshot,
  type Step,
  VERSION,
} from '../../storage/recording/format.ts';
import { migrateState, migrateVehicle } from '../../storage/recording/migrate.ts';
import { readLines } from '../../storage/recording/read.ts';
import { UsageError } from '../../system/errors.ts';
import { correctionsAt } from './corrections.ts';
import { Drive } from './drive.ts';

export class Replay {
  readonly drives: Drive[] = [];
  steps = 0;
  /** Steps after a gap, which have no state to start from until the next snapshot. */
  skipped = 0;
  damagedBlocks = 0;
  mismatches = 0;
  firstMismatch: string | undefined;
  /** Where today's rules give another result than an older release recorded: the first place in each drive. */
  readonly corrected: { drive: number; where: string; rules: string[] }[] = [];
  correctedSteps = 0;
  /** Release 0.1 could start a new file between a drive's last snapshot and its end. */
  earlierEnding: { reason: Reason; detail?: string | undefined } | undefined;
  /** In an older recording, the corrected rules that have borne on this drive so far. */
  private bearing: Set<string> | undefined;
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
    const ends = line.type === 'guard' || (line.type === 'step' && line.state === 'disarmed');
    if (ends && line.reason && this.drives.length === 0)
      this.earlierEnding ??= { reason: line.reason, detail: line.detail };
    if (line.type === 'header' && line.format === FORMAT) {
      if (line.version > VERSION)
        throw new UsageError(`it is in format ${line.version}. Upgrade flybridge to read it.`);
      this.vehicle = migrateVehicle(line.vehicle);
      this.state = this.drive = undefined;
    } else if (line.type === 'snapshot' && this.vehicle) {
      this.snapshot(this.vehicle, line);
    } else if (line.type === 'step') {
      this.step(line);
    } else if (this.drive && 't' in line) {
      this.drive.reach(line.t);
      this.reading(this.drive, line);
    }
  }

  private snapshot(vehicle: Vehicle, line: Snapshot): void {
    const control = migrateState(vehicle, line);
    const arming = control.phase === 'disarmed';
    if (arming || !this.drive || this.drive.ended) this.beginDrive(new Drive(vehicle, line.wall, line.t));
    // Within a drive our own state carries on, so that a slow divergence shows too.
    const refusedToday = this.bearing !== undefined && this.state?.phase === 'disarmed';
    if (arming || !this.state || line.n !== this.nextN || refusedToday) {
      this.state = this.recorded = control;
      this.bearing = line.version === SNAPSHOT_VERSION ? undefined : new Set();
    } else if (control.scripts) {
      // Frames from anyone but the pilot are not recorded, so only a snapshot has what they did.
      const { pilot, peers } = this.state;
      const own = pilot !== null && peers[pilot] && { [pilot]: peers[pilot] };
      this.state = { ...this.state, scripts: control.scripts, peers: { ...control.peers, ...own } };
    }
    this.nextN = line.n;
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
    if (this.bearing) {
      const replayed = { vehicle: drive.vehicle, event: step.event, before: this.state, state };
      for (const rule of correctionsAt(replayed)) this.bearing.add(rule);
    }
    this.state = state;
    this.recorded = {
      phase: step.state ?? this.recorded.phase,
      widthsUs: step.widths ?? this.recorded.widthsUs,
    };
    drive.reach(step.t);
    this.compare(drive, this.recorded, state);
    if (drive.ended) return;
    noteOutputs(drive, this.recorded.widthsUs);
    drive.vehicle.controls.forEach((control, i) => {
      if (control.mode === 'switch' || state.phase !== 'armed') return;
      drive.note(
        'inputs',
        control.name,
        Math.round(100 * controlValue(control, state.positions[i] ?? 0, state.input)),
      );
    });
    if (step.state && step.reason) drive.change(step.state, step.reason, step.detail);
  }

  private compare(drive: Drive, ...results: Pick<ControlState, 'phase' | 'widthsUs'>[]): void {
    const [was, now] = results.map(({ phase, widthsUs }) => `${phase} ${widthsUs.join(' ')}`);
    if (was === now) return;
    const number = this.drives.length;
    const where = `drive ${number} at ${drive.seconds.toFixed(3)} s: recorded ${was}, replayed ${now}`;
    if (this.bearing?.size) {
      this.correctedSteps++;
      if (this.corrected.at(-1)?.drive !== number)
        this.corrected.push({ drive: number, where, rules: [...this.bearing] });
    } else {
      this.mismatches++;
      this.firstMismatch ??= where;
    }
  }

  private reading(drive: Drive, line: Line): void {
    if (line.type === 'link') {
      drive.note('link', 'silence', line.age_ms);
      this.linkBefore ??= line;
      for (const count of ['lost', 'late'] as const)
        drive.note('losses', count, line[count] - this.linkBefore[count]);
    } else if (line.type === 'sensors') {
      for (const { name, celsius } of line.data) drive.note('temperatures', name, celsius);
    } else if (line.type === 'battery') {
      drive.note('battery', 'sensor', line.data.volts);
      drive.note('current', 'sensor', line.data.amps ?? null);
    } else if (line.type === 'board') {
      const { soc_celsius = null, wifi_dbm = null, undervoltage } = line.data;
      // Apart from the thermometers, or it would be the hottest in every summary.
      drive.note('soc', 'SoC', soc_celsius);
      drive.note('signal', 'Wi-Fi', wifi_dbm);
      if (undervoltage !== undefined) drive.note('undervoltage', 'alarm', Number(undervoltage));
    } else if (line.type === 'flight') {
      if (line.data.battery) drive.note('battery', 'battery', line.data.battery.volts);
    } else if (line.type === 'position') {
      notePosition(drive, line.data);
    } else if (line.type === 'guard' && !drive.ended) {
      noteOutputs(drive, line.widths);
      drive.change('disarmed', line.reason, line.detail);
    }
  }
}

/** An aircraft may fly on after its drive has ended. The track follows it, and the plots end with the drive. */
function notePosition(drive: Drive, position: PositionTelemetry): void {
  drive.route.add(position);
  if (drive.ended) return;
  const { fix, home } = position.status === 'ok' ? position : ({} as Partial<PositionTelemetry>);
  drive.note('speed', 'GPS', fix?.speed_m_s === undefined ? null : Math.round(fix.speed_m_s * 36) / 10);
  drive.note('distance', 'from the arming point', home?.distance_m ?? null);
  if (fix?.altitude_m !== undefined || !fix) drive.note('altitude', 'GPS', fix?.altitude_m ?? null);
}

function noteOutputs(drive: Drive, widthsUs: readonly number[]): void {
  for (const [i, { name }] of drive.vehicle.channels.entries())
    drive.note('outputs', name, widthsUs[i] || null);
}
