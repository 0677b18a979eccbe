import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { systemPath } from '../../system/board.ts';

function property(node: string, name: string): Buffer {
  return existsSync(join(node, name)) ? readFileSync(join(node, name)) : Buffer.alloc(0);
}

function cells(bytes: Buffer): number[] {
  return Array.from({ length: bytes.length >> 2 }, (_, i) => bytes.readUInt32BE(4 * i));
}

function* nodesUnder(node: string): Generator<string> {
  yield node;
  for (const entry of readdirSync(node, { withFileTypes: true }))
    if (entry.isDirectory()) yield* nodesUnder(join(node, entry.name));
}

/** The GPIOs that a Pi's device tree gives to a device, if the device has a node there. */
export function routedGpios(node: string): number[] | undefined {
  if (!existsSync(node)) return undefined;
  const groups = cells(property(node, 'pinctrl-0'));
  return [...nodesUnder(systemPath('/proc/device-tree'))]
    .filter((each) => cells(property(each, 'phandle')).some((handle) => groups.includes(handle)))
    .flatMap((group) => [...nodesUnder(group)])
    .flatMap((group) => [
      ...cells(property(group, 'brcm,pins')),
      ...(property(group, 'pins').toString().match(/\d+/g) ?? []).map(Number),
    ]);
}
