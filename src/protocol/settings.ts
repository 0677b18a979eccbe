/** What a page may ask about the settings, and the answers. They are the same on every way in. */

export type SettingValue = string | number | boolean | string[];

/** Shaped like the config. In a change, null takes a key back to the config's value. */
export interface SettingsTree {
  [key: string]: SettingValue | null | SettingsTree;
}

/** One key that the page may set, as the config's schema describes it. */
export interface SettingsField {
  path: string[];
  kind: 'flag' | 'number' | 'choice' | 'keys';
  help: string;
  value?: SettingValue | undefined;
  /** `default` includes what a preset or kit brings. */
  origin: 'page' | 'config' | 'default';
  min?: number | undefined;
  max?: number | undefined;
  whole?: boolean | undefined;
  choices?: string[] | undefined;
}

export interface SettingsForm {
  locked: boolean;
  /** How many changes can be undone. */
  undoable: number;
  /** What the page has set, as lines for the config. */
  toml: string;
  /** Why each stored setting that is not in use was left out. */
  unused: string[];
  fields: SettingsField[];
}

export const REQUEST_KINDS = ['values', 'form', 'change', 'undo'] as const;

export type SettingsRequest =
  { kind: 'values' } | { kind: 'form' } | { kind: 'change'; changes: unknown } | { kind: 'undo' };

export interface SettingsRefusal {
  status: 400 | 403 | 409 | 413 | 429 | 500;
  body: { error: string };
}

/** The statuses are HTTP's. The body is the form if that was asked for, and otherwise the values. */
export type SettingsReply = { status: 200; body: SettingsTree | SettingsForm } | SettingsRefusal;

export function refusal(status: SettingsRefusal['status'], error: string): SettingsRefusal {
  return { status, body: { error } };
}

export const NOT_DISARMED = refusal(
  409,
  'Settings can be changed only while it is disarmed. Press Stop first.',
);
export const MAY_BE_AIRBORNE = refusal(
  409,
  'The aircraft may still be flying. Land it and press Stop first.',
);
