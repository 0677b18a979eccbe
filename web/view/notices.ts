/** Short messages that go away by themselves. */
import { byId, make } from './dom.ts';

const SHOWN_MS = 6000;
const MOST = 3;

export function withdraw(text: string): void {
  for (const old of [...byId('notices').children]) if (old.textContent === text) old.remove();
}

export function notify(text: string): void {
  const list = byId('notices');
  withdraw(text);
  const notice = make('li', '', text);
  list.append(notice);
  if (list.children.length > MOST) list.firstElementChild?.remove();
  setTimeout(() => notice.remove(), SHOWN_MS);
}
