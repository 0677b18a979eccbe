/** A page of plots with no script and no outside file, so that it can be mailed and opened anywhere. */
import { stateText } from '../../guard/console/report.ts';
import type { Drive, Plot, Point } from './drive.ts';
import type { Replay } from './replay.ts';
import { corrections, ending, verdict } from './summary.ts';

const MAX_DRIVES = 20;
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [1000, 150, 52, 988, 8, 128];
/** Okabe and Ito's colours, which stay apart for colour-blind readers. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];

const TITLES: Record<Plot, string> = {
  inputs: 'Sticks and keys, % of travel',
  outputs: 'Outputs, µs',
  link: 'Time since the pilot was heard, ms',
  losses: 'Frames lost and late, running count',
  speed: 'Speed, km/h',
  distance: 'Distance, m',
  altitude: 'Altitude, m',
  temperatures: 'Temperatures, °C',
  battery: 'Battery, V',
  current: 'Battery, A',
  undervoltage: 'Undervoltage',
  soc: 'The board, °C',
  signal: 'Signal, dBm',
};

const STYLE = `body{font:15px system-ui,sans-serif;max-width:1000px;margin:2rem auto;padding:0 1rem;color:#1c2430}
h2{margin:2.5rem 0 .3rem}figure{margin:1rem 0}figcaption b{margin-left:1rem}svg{width:100%}
text{font-size:11px;fill:#566}line{stroke:#dde3ea}path{fill:none;stroke-width:1.6}rect{fill:#ffe2a8}
.track{display:block;max-width:360px;border:1px solid #dde3ea}.track path{stroke-width:.5}.track text{font-size:3.4px}`;

function escaped(text: unknown): string {
  return String(text).replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);
}

/** Round values that span the range. */
function ticks(low: number, high: number, count: number): number[] {
  const rough = (high - low || count) / count;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 2.5, 5].find((multiple) => multiple * unit >= rough) ?? 10);
  const first = Math.floor(low / step);
  const length = Math.max(2, Math.ceil(high / step) - first + 1);
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(8)));
}

function figure(drive: Drive, title: string, series: Map<string, Point[]>): string {
  const values = [...series.values()].flatMap((points) => points.flatMap(([, value]) => value ?? []));
  if (values.length === 0) return '';
  const levels = ticks(Math.min(...values), Math.max(...values), 4);
  const [low = 0, high = 1] = [levels[0], levels.at(-1)];
  // A little beyond the end, so that the last change can be seen.
  const spanSeconds = (drive.seconds || 1) * 1.02;
  const x = (seconds: number): number => Math.round(LEFT + (seconds / spanSeconds) * (RIGHT - LEFT));
  const y = (value: number): number => Math.round(BOTTOM - ((value - low) / (high - low)) * (BOTTOM - TOP));

  const failsafes = drive.changes.map(({ state, seconds }, i) => {
    const width = x(drive.changes[i + 1]?.seconds ?? drive.seconds) - x(seconds);
    return state === 'failsafe'
      ? `<rect x="${x(seconds)}" y="${TOP}" width="${width + 1}" height="${BOTTOM - TOP}"/>`
      : '';
  });
  const grid = levels.map(
    (level) =>
      `<line x1="${LEFT}" x2="${RIGHT}" y1="${y(level)}" y2="${y(level)}"/><text x="${LEFT - 6}" y="${y(level) + 4}" text-anchor="end">${level}</text>`,
  );
  const times = ticks(0, spanSeconds, 10)
    .filter((seconds) => seconds <= drive.seconds)
    .map((seconds) => `<text x="${x(seconds)}" y="${HEIGHT - 6}" text-anchor="middle">${seconds} s</text>`);
  const colour = (i: number): string | undefined => COLOURS[i % COLOURS.length];
  // Each value holds until the next, and a gap is no pulses or no reading.
  const paths = [...series.values()].map((points, i) => {
    const moves = points.map(([seconds, value], at) => {
      if (value === null) return '';
      const joined = typeof points[at - 1]?.[1] === 'number';
      return `${joined ? 'V' : `M${x(seconds)} `}${y(value)}H${x(points[at + 1]?.[0] ?? spanSeconds)}`;
    });
    return `<path stroke="${colour(i)}" d="${moves.join('')}"/>`;
  });
  const legend = [...series.keys()].map((name, i) => `<b style="color:${colour(i)}">${escaped(name)}</b>`);
  const drawing = [...failsafes, ...grid, ...times, ...paths].join('');
  return `<figure><figcaption>${title}${legend.join('')}</figcaption><svg role="img" aria-label="${title}" viewBox="0 0 ${WIDTH} ${HEIGHT}">${drawing}</svg></figure>`;
}

function section(drive: Drive, number: number): string {
  const changes = drive.changes
    .slice(-12)
    .map((change) => `${change.seconds.toFixed(2)} s ${escaped(stateText(change))}`);
  const figures = Object.entries(TITLES).map(([plot, title]) =>
    figure(drive, title, drive.plots.get(plot as Plot) ?? new Map()),
  );
  return `<h2>Drive ${number}: ${escaped(ending(drive))}</h2><p>Began ${escaped(drive.wall)} by the board's clock. ${changes.join(' → ')}</p>${drive.route.figure}${figures.join('\n')}`;
}

export function plotPage(replay: Replay, name: string): string {
  const { drives } = replay;
  const sections = drives.slice(-MAX_DRIVES).map((drive) => section(drive, drives.indexOf(drive) + 1));
  return `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>${escaped(name)}</title><style>${STYLE}</style><h1>${escaped(name)}</h1>
<p>${escaped([verdict(replay), ...corrections(replay)].join(' '))} Shown: ${sections.length} of ${drives.length} drives, newest first. Amber marks a failsafe.</p>
${sections.reverse().join('\n')}</html>\n`;
}
