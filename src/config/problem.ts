import { distance } from 'fastest-levenshtein';

export type KeyPath = readonly PropertyKey[];

export interface Problem {
  path: KeyPath;
  message: string;
}

/** " Did you mean …?" if one of the choices is near enough to be what was meant, or else nothing. */
export function didYouMean(typed: string, choices: readonly string[]): string {
  const word = typed.toLowerCase();
  const cost = (choice: string): number => {
    const other = choice.toLowerCase();
    const part = word.length > 2 && (other.includes(word) || (other.length > 2 && word.includes(other)));
    const shuffled = [...word].sort().join() === [...other].sort().join();
    if (other === `key${word}` || other === `digit${word}`) return 0.5;
    return Math.min(distance(word, other), shuffled ? 1 : 99, part ? 1.5 : 99);
  };
  const [best] = [...choices].sort((a, b) => cost(a) - cost(b));
  const near = best !== undefined && cost(best) <= Math.max(1.5, Math.floor(word.length / 2.5));
  return near ? ` Did you mean "${best}"?` : '';
}
