/** What `flybridge check` warns of, for an owner who never ran it. */
import type { Setup } from '../../src/protocol/messages.ts';
import { byId, make, setShown, setText } from './dom.ts';

const panel = byId<HTMLDetailsElement>('warnings');

export function showWarnings({ warnings, vehicle }: Setup): void {
  // The banner has the bars.
  const others = warnings.filter((text) => !vehicle.armingBars.some((bar) => text.endsWith(bar)));
  setShown(panel, others.length > 0);
  setText(byId('warning-count'), `${others.length} config warning${others.length === 1 ? '' : 's'}`);
  byId('warning-list').replaceChildren(...others.map((text) => make('li', '', text)));
  panel.open = true;
}

/** A drive needs the picture. */
export function foldWarnings(): void {
  panel.open = false;
}
