/** The table of every key, button and stick that this vehicle uses. */
import { ARM_KEYS, STOP_KEYS } from '../../src/protocol/keys.ts';
import type { Setup } from '../../src/protocol/messages.ts';
import type { Axis } from '../../src/protocol/vehicle.ts';
import { byId, make } from './dom.ts';
import { keyCaps } from './key-caps.ts';

function stickLabel(axis: Axis | undefined): string {
  return axis?.replace('_x', ' stick ↔').replace('_y', ' stick ↕').replace('aux', 'radio aux ') ?? '';
}

function row(name: string, groups: (readonly string[])[], axis?: Axis): HTMLElement {
  const caps = groups.filter((codes) => codes.length > 0).map((codes) => make('span', '', ...keyCaps(codes)));
  return make('tr', '', make('th', '', name), make('td', '', ...caps), make('td', '', stickLabel(axis)));
}

function retakeRow(): HTMLElement {
  const ways = [
    make('span', '', make('kbd', '', 'Shift + Enter')),
    make('span', '', make('kbd', '', 'Hold Pad Start')),
  ];
  return make('tr', '', make('th', '', 'Retake'), make('td', '', ...ways), make('td', ''));
}

export function showKeyMap({ vehicle, may_stop }: Setup): void {
  const { controls, aircraft, flightController } = vehicle;
  byId('key-map').replaceChildren(
    row('Arm', [ARM_KEYS.filter((code) => code !== 'NumpadEnter')]),
    ...(aircraft && flightController ? [retakeRow()] : []),
    ...(may_stop ? [row('Stop', [STOP_KEYS])] : []),
    ...controls.map(({ name, keys, axis }) => row(name, [keys.decrease, keys.increase, keys.toggle], axis)),
  );
}
