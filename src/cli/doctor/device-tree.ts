import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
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

function allNodes(): string[] {
  const top = systemPath('/proc/device-tree');
  return existsSync(top) ? [...nodesUnder(top)] : [];
}

function pinGroups(node: string): string[] {
  const groups = cells(property(node, 'pinctrl-0'));
  return allNodes()
    .filter((each) => cells(property(each, 'phandle')).some((handle) => groups.includes(handle)))
    .flatMap((group) => [...nodesUnder(group)]);
}

/** The pins that the device tree gives to a device by name, such as "PI11" or "gpio12". */
export function routedPads(node: string): string[] {
  return pinGroups(node).flatMap((group) => property(group, 'pins').toString().match(/\w+/g) ?? []);
}

/** The GPIOs that a Pi's device tree gives to a device, if the device has a node there. */
export function routedGpios(node: string): number[] | undefined {
  if (!existsSync(node)) return undefined;
  return [
    ...pinGroups(node).flatMap((group) => cells(property(group, 'brcm,pins'))),
    ...routedPads(node).map((name) => Number(name.replace(/\D/g, ''))),
  ];
}

/** The path of the node, such as an LED or a fan, that the device tree gives this channel of a PWM chip. */
export function pwmUser(chipNode: string, channel: number): string | undefined {
  const [handle] = cells(property(chipNode, 'phandle'));
  if (handle === undefined) return undefined;
  const isOff = (node: string): boolean => property(node, 'status').toString().startsWith('disabled');
  const user = allNodes().find((node) => {
    const [chip, number] = cells(property(node, 'pwms'));
    return chip === handle && number === channel && !isOff(node) && !isOff(dirname(node));
  });
  return user?.slice(systemPath('/proc/device-tree').length);
}
