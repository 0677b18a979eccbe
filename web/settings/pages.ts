/** What each tab of the form shows. */
import type { SettingsField, SettingsForm } from '../../src/protocol/settings.ts';
import type { SensorReading } from '../../src/protocol/telemetry.ts';
import { make } from '../view/dom.ts';
import { fieldRow, row } from './fields.ts';
import { action, type Draft, VEHICLE_WARNING, vehicleSelect } from './parts.ts';

export interface Editing {
  form: SettingsForm;
  draft: Draft;
  /** By sensor id: the name that it has in the form, if any, and the one that was typed. */
  names: Map<string, { old: string | undefined; typed: string }>;
  sensors: readonly SensorReading[];
  onEdit(): void;
  reset(paths: string[]): void;
}

interface Page {
  /** It tells a channel named "video" from the picture. */
  id: string;
  title: string;
  draw(editing: Editing): HTMLElement[];
}

function isId({ path }: SettingsField): boolean {
  return path[0] === 'sensors' && path[2] === 'id';
}

function rows({ form, draft, onEdit, reset }: Editing, above: string): HTMLElement[] {
  const size = ['video.width', 'video.height'];
  return form.fields
    .filter((field) => field.path.join('.').startsWith(`${above}.`) && !isId(field))
    .map((field) => fieldRow(field, draft, onEdit, (path) => reset(size.includes(path) ? size : [path])));
}

function sensorRows(editing: Editing, id: string, old: string | undefined): HTMLElement[] {
  const { names, onEdit, reset, form } = editing;
  const input = make('input', 'set-name');
  Object.assign(input, {
    value: names.get(id)?.typed ?? old ?? '',
    maxLength: 24,
    placeholder: 'such as motor',
  });
  input.setAttribute('aria-label', `Name of ${id}`);
  input.oninput = () => {
    const typed = input.value.trim().replace(/[\s.]+/g, '_');
    if (typed === '' || typed === old) names.delete(id);
    else names.set(id, { old, typed });
    onEdit();
  };
  const fromPage = form.fields.filter(
    ({ path, origin }) => path[0] === 'sensors' && path[1] === old && origin === 'page',
  );
  const forget = action('Reset', () => reset(fromPage.map(({ path }) => path.join('.'))), 'set-reset');
  return [
    make('h3', '', id),
    row(
      'Name',
      old ? '' : 'Save a name, and then set its limits.',
      ...(fromPage.some(isId) ? [forget] : []),
      input,
    ),
    ...(old ? rows(editing, `sensors.${old}`) : []),
  ];
}

function sensorsPage(editing: Editing): HTMLElement[] {
  const named = new Map(editing.form.fields.filter(isId).map(({ value, path }) => [String(value), path[1]]));
  const ids = new Set([...named.keys(), ...editing.sensors.map(({ id }) => id)]);
  if (ids.size === 0) return [make('p', '', 'No thermometer has been found.')];
  return [...ids].flatMap((id) => sensorRows(editing, id, named.get(id)));
}

function tomlPage({ form: { toml } }: Editing): HTMLElement[] {
  if (toml === '') return [make('p', '', 'Nothing has been set from the page.')];
  const text = make('pre', '', toml.trim());
  const copy = action('Copy', async () => {
    try {
      await navigator.clipboard.writeText(toml);
      copy.textContent = 'Copied';
    } catch {
      // A page without HTTPS has no clipboard, but the browser's own Copy still works.
      getSelection()?.selectAllChildren(text);
      copy.textContent = 'Selected: copy it now';
    }
  });
  return [
    row('For flybridge.toml', 'To keep these there, add each line to the table of that name.', copy),
    text,
  ];
}

function vehiclePage({ form, draft, onEdit }: Editing): HTMLElement[] {
  return [
    row('Preset or kit', VEHICLE_WARNING, vehicleSelect(form.fields, draft, onEdit)),
    ...form.unused.map((line) => make('p', 'set-warning', line)),
  ];
}

export function pagesOf({ fields }: SettingsForm): Page[] {
  const tables = fields
    .filter(({ path }) => path[0] === 'channels' || path[0] === 'inputs')
    .map(({ path }) => `${path[0]}.${path[1]}`);
  return [
    { id: 'vehicle', title: 'Vehicle', draw: vehiclePage },
    ...[...new Set(tables)].map(
      (id): Page => ({ id, title: id.split('.')[1] ?? '', draw: (editing) => rows(editing, id) }),
    ),
    { id: 'video', title: 'Picture', draw: (editing) => rows(editing, 'video') },
    { id: 'sensors', title: 'Sensors', draw: sensorsPage },
    { id: 'toml', title: 'TOML', draw: tomlPage },
  ];
}

/** The draft, with each sensor's changes under its new name. */
export function withNames(draft: Draft, names: Editing['names']): Draft {
  const renamed: Draft = new Map();
  for (const [path, value] of draft) {
    const name = [...names.values()].find(({ old }) => path.startsWith(`sensors.${old}.`));
    renamed.set(name ? `sensors.${name.typed}.${path.split('.')[2]}` : path, value);
  }
  for (const [id, { typed }] of names) renamed.set(`sensors.${typed}.id`, id);
  return renamed;
}
