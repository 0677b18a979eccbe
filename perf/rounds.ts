/** Runs contenders against each other in rounds, and compares them round by round. */
import { alone, figure, median, print, setting } from './harness.ts';
import { SamePriority } from './priority.ts';

const ROUNDS = setting('ROUNDS', 5);
const ONLY = new RegExp(process.env.ONLY ?? '');

/** By contender, one result for each round. */
export type Results<T> = Record<string, T[]>;

/** One contender runs at a time, started afresh, and each round starts one further down the list. */
export async function inRounds<T>(contenders, measure: (contender) => Promise<T>): Promise<Results<T>> {
  const names = Object.keys(contenders).filter((name) => ONLY.test(name));
  const results = Object.fromEntries(names.map((name) => [name, []]));
  const priority = new SamePriority();
  for (let round = 0; round < ROUNDS; round++) {
    for (const place of names.keys()) {
      const name = names[(round + place) % names.length];
      if (process.stderr.isTTY) process.stderr.write(`Round ${round + 1} of ${ROUNDS}: ${name}\x1b[K\r`);
      await alone(async () => {
        const contender = await contenders[name]();
        results[name].push(await measure(contender));
        priority.check(name, contender.processes);
      });
    }
  }
  console.log(`\nEvery contender had ${priority}`);
  return results;
}

/** The median, then the least and the most. */
export function spread(values: number[]) {
  return `${figure(median(values))} (${figure(Math.min(...values))} to ${figure(Math.max(...values))})`;
}

/** Prints each contender's figures, and for each pair that ran, the spread of its ratios in the same round. */
export function compare<T>(
  title: string,
  results: Results<T>,
  columns: Record<string, (round: T) => number>,
  pairs: [string, string][] = [],
) {
  const row = (name: string, values: (read: (round: T) => number) => number[]) => [
    name,
    ...Object.values(columns).map((read) => spread(values(read))),
  ];
  print(`${title}: median (least to most) of ${ROUNDS} rounds`, [
    ['', ...Object.keys(columns)],
    ...Object.entries(results).map(([name, rounds]) => row(name, (read) => rounds.map(read))),
    ...pairs
      .filter((pair) => pair.every((name) => name in results))
      .map(([a, b]) =>
        row(`${a} ÷ ${b}`, (read) => results[a].map((round, i) => read(round) / read(results[b][i]))),
      ),
  ]);
}
