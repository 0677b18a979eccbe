/** The small pieces that the form and the guide are made of. */
import type { SettingsField, SettingValue } from '../../src/protocol/settings.ts';
import { type Table, treeOf } from '../../src/protocol/tables.ts';
import { make } from '../view/dom.ts';

/** Changes that are not saved yet, by dotted path. */
export type Draft = Map<string, SettingValue | null>;

export function changesIn(draft: Draft): Table {
  return treeOf([...draft].map(([dotted, value]) => ({ path: dotted.split('.'), value })));
}

/** It waits for a whole click, so a finger that scrolls over it does nothing. */
export function action(label: string, onClick: () => void, className = ''): HTMLButtonElement {
  const button = make('button', className, label);
  button.type = 'button';
  button.onclick = onClick;
  return button;
}

export function buttons(...children: (Node | string)[]): HTMLElement {
  return make('div', 'set-buttons', ...children);
}

export function select(
  label: string,
  options: readonly [value: string, text: string][],
  chosen: string,
): HTMLSelectElement {
  const element = make('select', '', ...options.map(([value, text]) => new Option(text, value)));
  element.value = chosen;
  element.setAttribute('aria-label', label);
  return element;
}

/** A preset and a kit are one choice. */
export function vehicleSelect(
  fields: readonly SettingsField[],
  draft: Draft,
  onChange: () => void,
): HTMLSelectElement {
  const [preset, kit] = ['preset', 'kit'].map((key) => fields.find(({ path }) => path.join() === key));
  const options = [preset, kit].flatMap((field) =>
    (field?.choices ?? []).map((name): [string, string] => [
      `${field?.path[0]} ${name}`,
      field === kit ? `${name} (kit)` : name,
    ]),
  );
  const now = kit?.value ? `kit ${kit.value}` : `preset ${preset?.value}`;
  const drafted = ['preset', 'kit'].find((key) => draft.has(key));
  const element = select('Preset or kit', options, drafted ? `${drafted} ${draft.get(drafted)}` : now);
  element.onchange = () => {
    const [key = '', name = ''] = element.value.split(' ');
    // What was drafted for the old vehicle's channels would not fit the new one.
    for (const path of draft.keys()) if (/^(preset|kit|channels|inputs)\b/.test(path)) draft.delete(path);
    if (element.value !== now) draft.set(key, name);
    onChange();
  };
  return element;
}

export const VEHICLE_WARNING =
  'Another vehicle uses other pins and rest widths. Unplug the motors before you change it, and check the wiring.';
