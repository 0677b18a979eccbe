import { lstatSync, renameSync } from 'node:fs';

/** Renames a damaged file to the first free name of FILE.bad, FILE.bad.2 and so on, and returns that name. */
export function setAside(path: string): string {
  let aside = `${path}.bad`;
  for (let n = 2; lstatSync(aside, { throwIfNoEntry: false }); n++) aside = `${path}.bad.${n}`;
  renameSync(path, aside);
  return aside;
}
