import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { percentile } from './harness.ts';
import type { Results } from './rounds.ts';

const FOLDER = '.cache/perf';
const COLOURS = ['#555555', '#0072b2', '#009e73', '#d55e00', '#cc79a7', '#e69f00'];
const GRID_MS = [0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20];
const PANEL_HEIGHT = 230;

const x = (ms: number) =>
  Math.round(60 + (500 * Math.log(Math.min(20, Math.max(0.05, ms)) / 0.05)) / Math.log(400));
const y = (share: number) => Math.round(190 - 150 * share);

function panel(title: string, samples: Record<string, number[]>) {
  const grid = GRID_MS.map(
    (ms) =>
      `<path d="M${x(ms)} 40V190" stroke="#ddd"/><text x="${x(ms)}" y="207" text-anchor="middle">${ms}</text>`,
  );
  const shares = [0, 0.5, 1].map(
    (share) =>
      `<path d="M60 ${y(share)}H560" stroke="#ddd"/><text x="52" y="${y(share) + 4}" text-anchor="end">${share * 100} %</text>`,
  );
  const curves = Object.entries(samples).map(([name, times], i) => {
    const points = Array.from(
      { length: 201 },
      (_, step) => `${x(percentile(times, step / 200))},${y(step / 200)}`,
    );
    return `<polyline points="${points.join(' ')}" fill="none" stroke="${COLOURS[i]}" stroke-width="2"/><text x="575" y="${52 + 20 * i}" fill="${COLOURS[i]}">${name}</text>`;
  });
  return `<text x="60" y="24" font-weight="bold">${title}: share done within so many ms</text>${[...grid, ...shares, ...curves].join('')}`;
}

/** One panel of cumulative curves for each measure, on a logarithmic time axis. */
function plot(panels: Record<string, Record<string, number[]>>) {
  const drawn = Object.entries(panels).map(
    ([title, samples], i) => `<g transform="translate(0 ${i * PANEL_HEIGHT})">${panel(title, samples)}</g>`,
  );
  const size = `width="760" height="${drawn.length * PANEL_HEIGHT}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13"><title>Latency</title><rect ${size} fill="#fff"/>\n${drawn.join('\n')}\n</svg>\n`;
}

/** The samples are kept, so that parts which are run one by one still make one picture. */
export function addToPlot<T>(title: string, results: Results<T>, times: (round: T) => number[]) {
  const kept = `${FOLDER}/latency.json`;
  const panels = existsSync(kept) ? JSON.parse(readFileSync(kept, 'utf8')) : {};
  panels[title] = Object.fromEntries(
    Object.entries(results).map(([name, rounds]) => [name, rounds.flatMap(times)]),
  );
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(kept, JSON.stringify(panels));
  writeFileSync(`${FOLDER}/latency.svg`, plot(panels));
  console.log(`Plot: ${FOLDER}/latency.svg`);
}
