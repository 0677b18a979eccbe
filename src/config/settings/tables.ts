/** Reads and writes nested tables by path. A name such as "constructor" is a key like any other. */
import { isTable, type Table } from '../inherit.ts';

export function valueAt(tables: unknown, path: readonly string[]): unknown {
  return path.reduce(
    (inner, key) => (isTable(inner) && Object.hasOwn(inner, key) ? inner[key] : undefined),
    tables,
  );
}

export function setAt(tables: Table, [key = '', ...rest]: readonly string[], value: unknown): void {
  if (rest.length === 0) {
    tables[key] = value;
    return;
  }
  if (!isTable(valueAt(tables, [key]))) tables[key] = {};
  setAt(tables[key] as Table, rest, value);
}

export function treeOf(leaves: readonly { path: readonly string[]; value?: unknown }[]): Table {
  const tree: Table = {};
  for (const { path, value } of leaves) if (value !== undefined) setAt(tree, path, value);
  return tree;
}

export function samePath(a: readonly string[], b: readonly string[]): boolean {
  return a.join('.') === b.join('.');
}
