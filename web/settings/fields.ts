/** One row of the form for each field. Its kind, range and help come from the config's schema. */
import { ARM_KEYS, KEY_CODES, STOP_KEYS } from '../../src/protocol/keys.ts';
import type { SettingsField, SettingValue } from '../../src/protocol/settings.ts';
import { make } from '../view/dom.ts';
import { keyLabel } from '../view/words.ts';
import { action, type Draft, select } from './parts.ts';

const LABELS: Record<string, string> = {
  min: 'Lower end',
  center: 'Centre',
  max: 'Upper end',
  deadband: 'Dead band',
  decrease: 'Keys to decrease',
  increase: 'Keys to increase',
  toggle: 'Keys to toggle',
  fps: 'Frame rate',
  bitrate_kbps: 'Bit rate',
  warn_c: 'Warn at',
  limit_c: 'Limit',
};

const FREE_KEYS = KEY_CODES.filter((code) => !ARM_KEYS.includes(code) && !STOP_KEYS.includes(code));

type Edit = (value: SettingValue | null) => void;

function labelOf({ path }: SettingsField): string {
  const key = path.at(-1) ?? '';
  return LABELS[key] ?? key.charAt(0).toUpperCase() + key.slice(1).replaceAll('_', ' ');
}

function flag(label: string, on: boolean, edit: Edit): HTMLElement {
  const flip = (): void => {
    const next = toggle.getAttribute('aria-checked') !== 'true';
    toggle.setAttribute('aria-checked', String(next));
    edit(next);
  };
  const toggle = action('', flip, 'set-flag');
  toggle.setAttribute('role', 'switch');
  toggle.setAttribute('aria-checked', String(on));
  toggle.setAttribute('aria-label', label);
  return toggle;
}

function number(
  label: string,
  { min = 0, max = 0, whole }: SettingsField,
  value: unknown,
  edit: Edit,
): HTMLElement {
  const input = make('input', '');
  Object.assign(input, {
    type: 'number',
    min,
    max,
    step: whole ? 1 : 'any',
    value: value ?? '',
    placeholder: 'not set',
  });
  input.setAttribute('aria-label', label);
  input.oninput = () => edit(Number.isNaN(input.valueAsNumber) ? null : input.valueAsNumber);
  return input;
}

/** A list to pick from, since a phone has no keys to press. */
function keys(label: string, codes: string[], edit: Edit): HTMLElement {
  const box = make('div', 'set-keys');
  const change = (next: string[]): void => {
    box.replaceWith(keys(label, next, edit));
    edit(next);
  };
  for (const code of codes) {
    const chip = action(`${keyLabel(code)} ×`, () => change(codes.filter((each) => each !== code)));
    chip.setAttribute('aria-label', `Remove ${keyLabel(code)}`);
    box.append(chip);
  }
  const others = FREE_KEYS.filter((code) => !codes.includes(code));
  const add = select(
    `${label}: add`,
    [['', 'Add'], ...others.map((code): [string, string] => [code, keyLabel(code)])],
    '',
  );
  add.onchange = () => change([...codes, add.value]);
  box.append(add);
  return box;
}

function editor(field: SettingsField, value: SettingValue | null | undefined, edit: Edit): HTMLElement {
  const label = labelOf(field);
  if (field.kind === 'flag') return flag(label, value === true, edit);
  if (field.kind === 'number') return number(label, field, value, edit);
  if (field.kind === 'keys') return keys(label, (value ?? []) as string[], edit);
  const choice = select(
    label,
    (field.choices ?? []).map((name) => [name, name]),
    String(value),
  );
  choice.onchange = () => edit(choice.value);
  return choice;
}

export function row(label: string, help: string, ...controls: HTMLElement[]): HTMLElement {
  const words = make('div', '', make('b', '', label), make('small', '', help.replaceAll('`', '')));
  return make('div', 'set-row', words, ...controls);
}

export function fieldRow(
  field: SettingsField,
  draft: Draft,
  onEdit: () => void,
  reset: (path: string) => void,
): HTMLElement {
  const path = field.path.join('.');
  const control = editor(field, draft.has(path) ? draft.get(path) : field.value, (value) => {
    if (JSON.stringify(value) === JSON.stringify(field.value ?? null)) draft.delete(path);
    else draft.set(path, value);
    onEdit();
  });
  const back = field.origin === 'page' ? [action('Reset', () => reset(path), 'set-reset')] : [];
  const element = row(labelOf(field), field.kind === 'keys' ? '' : field.help, ...back, control);
  element.dataset.path = path;
  return element;
}
