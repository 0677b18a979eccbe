/** Reads and writes nested tables by path. A name such as "constructor" is a key like any other. */

export type Table = Record<string, unknown>;

export function isTable(value: unknown): value is Table {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

export function valueAt(tables: unknown, path: readonly string[]): unknown {
  return path.reduce(
    (inner, key) => (isTable(inner) && Object.hasOwn(inner, key) ? inner[key] : undefined),
    tables,
  );
}

export function setAt(tables: Table, [key = '', ...rest]: readonly string[], value: unknown): void {
  const old = valueAt(tables, [key]);
  const inner = rest.length === 0 ? value : isTable(old) ? old : {};
  // An assignment to "__proto__" would make no key.
  Object.defineProperty(tables, key, { value: inner, enumerable: true, writable: true, configurable: true });
  if (rest.length > 0) setAt(inner as Table, rest, value);
}

export function treeOf(leaves: readonly { path: readonly string[]; value?: unknown }[]): Table {
  const tree: Table = {};
  for (const { path, value } of leaves) if (value !== undefined) setAt(tree, path, value);
  return tree;
}

export function samePath(a: readonly string[], b: readonly string[]): boolean {
  return a.join('.') === b.join('.');
}
