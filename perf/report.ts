import { alone, figure, p50, print, setting } from './harness.ts';

const ROUNDS = setting('ROUNDS', 3);

export type Rows = Record<string, Record<string, number>>;

/** Runs each round alone and with its own seed. Prints each figure's median, and its range. */
export async function report(title: string, round: (seed: number) => Promise<Rows>) {
  const rounds: Rows[] = [];
  for (let seed = 1; seed <= ROUNDS; seed++) rounds.push(await alone(() => round(seed)));
  const columns = [...new Set(Object.values(rounds[0]).flatMap(Object.keys))];
  const cell = (row, column) => {
    const values = rounds.map((each) => each[row][column]).filter((value) => value !== undefined);
    const text = (value) => (Number.isInteger(value) ? String(value) : figure(value));
    return values.length === 0
      ? ''
      : `${text(p50(values))} (${text(Math.min(...values))}–${text(Math.max(...values))})`;
  };
  const rows = Object.keys(rounds[0]).map((row) => [row, ...columns.map((column) => cell(row, column))]);
  print(`${title}: median and range of ${ROUNDS} rounds`, [['', ...columns], ...rows]);
}
