import { stateText } from '../console/report.ts';
import { printable, table } from '../system/text.ts';
import type { Drive } from './drive.ts';
import type { Replay } from './replay.ts';

export function ending(drive: Drive): string {
  const last = drive.changes.at(-1);
  return last && drive.ended ? stateText(last) : 'cut off (the file ends here)';
}

export function verdict({ steps, mismatches, firstMismatch, skipped, damagedBlocks }: Replay): string {
  return [
    mismatches === 0
      ? `Replayed ${steps} steps: the outputs are the same.`
      : `Replayed ${steps} steps: ${mismatches} differ. The first is in ${printable(firstMismatch ?? '')}.`,
    damagedBlocks > 0 && `Damaged blocks, left out: ${damagedBlocks}.`,
    skipped > 0 && `Steps after a gap, not replayed: ${skipped}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function summary(replay: Replay): string {
  const rows = replay.drives.map((drive, i) => {
    const [silence, heat] = [drive.peak('link'), drive.peak('temperatures')];
    return [
      String(i + 1),
      drive.wall.slice(0, 19).replace('T', ' '),
      `${drive.seconds.toFixed(1)} s`,
      String(drive.changes.filter(({ state }) => state === 'failsafe').length),
      silence ? `${silence.value} ms` : '-',
      heat ? `${heat.name} ${heat.value} °C` : '-',
      ending(drive),
    ].map(printable);
  });
  return `${table([['drive', 'began (UTC)', 'length', 'failsafes', 'longest silence', 'hottest', 'ended'], ...rows])}\n${verdict(replay)}\n`;
}
