/** What is wrong with a config that cannot be read: each line, its cause and its cure. */
import type { ConfigProblem } from '../../src/protocol/messages.ts';
import { byId, make, setShown } from './dom.ts';

let shown = '[]';

function item({ line, text, message }: ConfigProblem): HTMLElement {
  const entry = make('li', '');
  if (line !== undefined) entry.append(make('b', '', `Line ${line}`), make('code', '', text ?? ''));
  entry.append(make('p', '', message));
  return entry;
}

/** Only on a change: it comes twice a second, and the owner may be scrolling or copying. */
export function showRescue(problems: readonly ConfigProblem[]): void {
  const text = JSON.stringify(problems);
  if (text === shown) return;
  shown = text;
  setShown(byId('rescue'), problems.length > 0);
  byId('problems').replaceChildren(...problems.map(item));
}
