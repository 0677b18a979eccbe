import { hasTwoRests } from '../../config/doubts.ts';
import { stateText } from '../../guard/console/report.ts';
import { printable, table } from '../../system/text.ts';
import type { Drive } from './drive.ts';
import type { Replay } from './replay.ts';

export function ending(drive: Drive): string {
  const last = drive.changes.at(-1);
  return last && drive.ended ? stateText(last) : 'cut off (the file ends here)';
}

function comparison({ mismatches, firstMismatch, correctedSteps }: Replay): string {
  if (mismatches > 0) return `${mismatches} differ. The first is in ${printable(firstMismatch ?? '')}.`;
  return correctedSteps > 0 ? `${correctedSteps} differ under corrected rules.` : 'the outputs are the same.';
}

/** The config's rules are applied before a recording starts, so no replayed step can show what they change. */
function twoRests({ drives }: Replay): string[] {
  const motors = drives.flatMap(({ vehicle }) => vehicle.channels.filter(hasTwoRests));
  const notes = motors.map(
    ({ name, safe, centerUs }) =>
      `${name} was recorded with safe ${safe} and center ${centerUs}. Unless the config writes out both, safe now follows center or arming is refused.`,
  );
  return [...new Set(notes)];
}

/** What an older release did that today's would not, a line for each place. */
export function corrections(replay: Replay): string[] {
  const places = replay.corrected.map(
    ({ where, rules }) => `In ${where}. Corrected since: ${rules.join('; ')}.`,
  );
  return [...places, ...twoRests(replay)].map(printable);
}

export function verdict(replay: Replay): string {
  const { steps, skipped, damagedBlocks, earlierEnding } = replay;
  return [
    `Replayed ${steps} steps: ${comparison(replay)}`,
    damagedBlocks > 0 && `Damaged blocks, left out: ${damagedBlocks}.`,
    skipped > 0 && `Steps after a gap, not replayed: ${skipped}.`,
    earlierEnding &&
      `A drive that began before this file ended ${printable(stateText({ state: 'disarmed', ...earlierEnding }))}.`,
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
  const routes = replay.drives.flatMap(({ route: { words } }, i) =>
    words ? `Drive ${i + 1}: ${words}.` : [],
  );
  return `${table([['drive', 'began (UTC)', 'length', 'failsafes', 'longest silence', 'hottest', 'ended'], ...rows])}\n${[...routes, verdict(replay), ...corrections(replay)].join('\n')}\n`;
}
