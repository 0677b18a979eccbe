/** Where a link is pasted, and where it is forgotten. */
import { STOP_KEYS } from '../../src/protocol/keys.ts';
import { byId, setShown, setText } from './dom.ts';
import { notify } from './notices.ts';

/** `open` gives what is wrong with the text, or ''. */
export function onPastedLink(open: (text: string) => string): void {
  const form = byId<HTMLFormElement>('sign-in');
  form.onsubmit = (event) => {
    event.preventDefault();
    setText(byId('paste-problem'), open(byId<HTMLInputElement>('pasted-link').value));
  };
  // What is typed here neither drives nor arms.
  form.onkeydown = (event) => STOP_KEYS.includes(event.code) || event.stopPropagation();
}

export function showLinkForm(shown: boolean): void {
  setShown(byId('sign-in'), shown);
}

export function onForget(isDriving: () => boolean, forget: () => void): void {
  byId('forget').onclick = () => (isDriving() ? notify('Stop before you forget the link.') : forget());
}
