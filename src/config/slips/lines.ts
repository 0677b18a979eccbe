/** Which line of a config holds which key, even where the file as a whole does not parse. */
import type { KeyPath } from '../problem.ts';

export interface KeyLine {
  /** Its names, joined by dots. */
  path: string;
  line: number;
}

function names(text: string): string {
  return text.replace(/["'\s]/g, '');
}

/** Each table's heading, and each key that starts a line. */
export function keyLines(lines: readonly string[]): KeyLine[] {
  let table = '';
  const listed = new Map<string, number>();
  return lines.flatMap((text, i): KeyLine[] => {
    const [, list, heading] = /^\s*\[(\[?)([^[\],=]{1,200})(\]|$)/.exec(text) ?? [];
    if (heading !== undefined) {
      table = names(heading);
      if (list) table += `.${listed.set(table, (listed.get(table) ?? -1) + 1).get(table)}`;
      return [{ path: table, line: i + 1 }];
    }
    const key = /^\s*([^\s#=:][^#=:]{0,200})[=:]/.exec(text)?.[1];
    return key === undefined ? [] : [{ path: table ? `${table}.${names(key)}` : names(key), line: i + 1 }];
  });
}

/** The key's own line, or else that of the nearest table or key around it. */
export function lineOf(places: readonly KeyLine[], path: KeyPath): number | undefined {
  for (let length = path.length; length > 0; length--) {
    const wanted = path.slice(0, length).join('.').toLowerCase();
    const found = places.find((place) => place.path.toLowerCase() === wanted);
    if (found) return found.line;
  }
  return undefined;
}
