import type { PilotInput } from '../../src/client/pilot-input.ts';
import { ARM_KEYS, STOP_KEYS } from '../../src/protocol/keys.ts';
import type { Orders } from './orders.ts';

/** Enter presses whatever has the focus, except these two: a habit must not take an aircraft. */
function takesEnter(target: EventTarget | null): boolean {
  return target instanceof Element && target.matches('button:not(#retake, #take-over), summary');
}

/** `isBound` says which keys the vehicle uses; the browser keeps the rest. */
export function listenToKeyboard(
  input: PilotInput,
  orders: Orders,
  isBound: (code: string) => boolean,
): void {
  const down = new Set<string>();
  const release = (): void => {
    input.release(down);
    down.clear();
  };

  addEventListener('keydown', (event) => {
    const { code, repeat } = event;
    if (STOP_KEYS.includes(code)) {
      orders.stop();
      // So that Enter arms next, instead of pressing whichever button had the focus.
      (document.activeElement as HTMLElement | null)?.blur();
    } else if (event.ctrlKey || event.metaKey || event.altKey) {
      // macOS sends no keyup while Command is down.
      if (event.metaKey) release();
      return;
    } else if (ARM_KEYS.includes(code)) {
      const retakes = event.shiftKey && orders.mayRetake;
      if (!repeat && !retakes && takesEnter(event.target)) return;
      if (!repeat && retakes) orders.retake();
      else if (!repeat) orders.arm();
    } else if (isBound(code)) {
      if (!repeat) orders.noteSteering();
      down.add(code);
      input.keyDown(code, repeat);
    } else {
      return;
    }
    event.preventDefault();
  });
  addEventListener('keyup', ({ code }) => {
    down.delete(code);
    input.keyUp(code);
  });
  // No keyup comes for a key that is let go in another window, or under a menu.
  addEventListener('blur', release);
  addEventListener('contextmenu', release);
  document.addEventListener('visibilitychange', release);
}
