import { ARM_KEYS, STOP_KEYS } from '../src/protocol/keys.ts';
import type { Hands } from './hands.ts';

/** `isBound` says which keys the vehicle uses; the browser keeps the rest. */
export function listenToKeyboard(hands: Hands, isBound: (code: string) => boolean): void {
  addEventListener('keydown', (event) => {
    const { code, repeat } = event;
    if (STOP_KEYS.includes(code)) hands.stop();
    else if (event.ctrlKey || event.metaKey || event.altKey) return;
    else if (ARM_KEYS.includes(code)) repeat || hands.arm();
    else if (isBound(code)) hands.keyDown(code, repeat);
    else return;
    event.preventDefault();
  });
  addEventListener('keyup', ({ code }) => hands.keyUp(code));
  // No keyup comes for a key that is let go in another window.
  addEventListener('blur', () => hands.releaseKeys());
  document.addEventListener('visibilitychange', () => hands.releaseKeys());
}
