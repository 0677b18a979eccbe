/** Keys go by their KeyboardEvent.code, which names a place on the keyboard whatever the layout. */
export const ARM_KEYS: readonly string[] = ['Enter', 'NumpadEnter', 'Pad9'];
/** With an arm key, these retake an aircraft in flight. */
export const RETAKE_MODIFIERS: readonly string[] = ['ShiftLeft', 'ShiftRight'];
export const STOP_KEYS: readonly string[] = ['Space', 'Escape', 'Pad1', 'Pad8'];

type Key = readonly [code: string, browserKeyCode: number, linuxCode: number];

function letters(row: string, firstLinuxCode: number): Key[] {
  return [...row].map((letter, i) => [`Key${letter}`, letter.charCodeAt(0), firstLinuxCode + i]);
}

const NUMPAD_LINUX_CODES = [82, 79, 80, 81, 75, 76, 77, 71, 72, 73];

const KEYBOARD: readonly Key[] = [
  ...letters('QWERTYUIOP', 16),
  ...letters('ASDFGHJKL', 30),
  ...letters('ZXCVBNM', 44),
  ...[...'1234567890'].map((digit, i): Key => [`Digit${digit}`, digit.charCodeAt(0), 2 + i]),
  ...NUMPAD_LINUX_CODES.map((linuxCode, digit): Key => [`Numpad${digit}`, 96 + digit, linuxCode]),
  ['ArrowLeft', 37, 105],
  ['ArrowUp', 38, 103],
  ['ArrowRight', 39, 106],
  ['ArrowDown', 40, 108],
  ['Comma', 188, 51],
  ['Period', 190, 52],
  ['Slash', 191, 53],
  ['Semicolon', 186, 39],
  ['Quote', 222, 40],
  ['BracketLeft', 219, 26],
  ['BracketRight', 221, 27],
  ['Backslash', 220, 43],
  ['Backquote', 192, 41],
  ['Minus', 189, 12],
  ['Equal', 187, 13],
  ['NumpadAdd', 107, 78],
  ['NumpadSubtract', 109, 74],
  ['NumpadMultiply', 106, 55],
  ['NumpadDivide', 111, 98],
  ['NumpadDecimal', 110, 83],
  ['PageUp', 33, 104],
  ['PageDown', 34, 109],
  ['Home', 36, 102],
  ['End', 35, 107],
  ['Insert', 45, 110],
  ['Delete', 46, 111],
  ['Backspace', 8, 14],
  ['ShiftLeft', 16, 42],
  ['ShiftRight', 16, 54],
  ['Enter', 13, 28],
  ['Space', 32, 57],
  ['Escape', 27, 1],
];

/** Gamepad buttons are keys too: Pad0 to Pad31, numbered as the Gamepad API numbers them. */
export const KEY_CODES: readonly string[] = [
  ...KEYBOARD.map(([code]) => code),
  ...Array.from({ length: 32 }, (_, button) => `Pad${button}`),
];

// Reversed, so that the first of two keys with one code wins.
const BY_KEY_CODE = new Map(KEYBOARD.map(([code, keyCode]) => [keyCode, code] as const).reverse());

export function fromBrowserKeyCode(keyCode: number): string | undefined {
  return BY_KEY_CODE.get(keyCode);
}

export function fromLinuxCode(linuxCode: number): string | undefined {
  return KEYBOARD.find((key) => key[2] === linuxCode)?.[0];
}
