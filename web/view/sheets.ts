/** The panels that open over the picture, one at a time. None is modal: Stop must stay within reach. */
import { byId, setPressed, setShown } from './dom.ts';

type Name = 'keys' | 'position' | 'radio' | 'settings';

let open: { name: Name; onClose: (() => void) | undefined } | undefined;

function show(name: Name, shown: boolean): void {
  setShown(byId(`sheet-${name}`), shown);
  setPressed(byId(`tool-${name}`), shown);
}

export function closeSheet(): void {
  if (!open) return;
  const { name, onClose } = open;
  open = undefined;
  if (byId(`sheet-${name}`).contains(document.activeElement)) (document.activeElement as HTMLElement).blur();
  show(name, false);
  onClose?.();
}

export function openSheet(name: Name, onClose?: () => void): void {
  closeSheet();
  open = { name, onClose };
  show(name, true);
}

export function toggleSheet(name: Name): void {
  if (open?.name === name) closeSheet();
  else openSheet(name);
}

export function startSheets(): void {
  byId('tool-keys').onclick = () => toggleSheet('keys');
  for (const close of document.querySelectorAll('.close')) close.addEventListener('click', closeSheet);
  addEventListener('keydown', ({ code }) => code === 'Escape' && closeSheet());
}
