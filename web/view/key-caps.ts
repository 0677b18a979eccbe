/** Keys are bound by their place, and shown with the letter that the pilot's own keyboard has there. */
import { make, setText } from './dom.ts';
import { keyLabel } from './words.ts';

const letters = new Map<string, string>();

function label(code: string): string {
  return letters.get(code) ?? keyLabel(code);
}

function learn(code: string, key: string): void {
  // The digits are printed on their keys also where they need Shift.
  if (letters.has(code) || /^(Digit|Numpad)/.test(code) || !/^\S$/u.test(key)) return;
  // ß would become SS.
  letters.set(code, key.toUpperCase().length === key.length ? key.toUpperCase() : key);
  for (const cap of document.querySelectorAll<HTMLElement>('kbd[data-code]'))
    setText(cap, label(cap.dataset.code ?? ''));
}

export function keyCaps(codes: readonly string[]): HTMLElement[] {
  return codes.map((code) => {
    const cap = make('kbd', '', label(code));
    cap.dataset.code = code;
    return cap;
  });
}

/** Chromium tells the whole layout. Other browsers tell each key as it is pressed. */
export function learnLayout(): void {
  const { keyboard } = navigator as { keyboard?: { getLayoutMap?(): Promise<Map<string, string>> } };
  keyboard
    ?.getLayoutMap?.()
    .then((layout) => {
      for (const [code, key] of layout) learn(code, key);
    })
    .catch(() => {});
  addEventListener('keydown', ({ code, key, shiftKey, altKey, ctrlKey, metaKey }) => {
    if (!shiftKey && !altKey && !ctrlKey && !metaKey) learn(code, key);
  });
}
