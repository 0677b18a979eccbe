import { setPriority } from 'node:os';

/** Puts this thread ahead of a video encoder or an update, where we are allowed to. The agent inherits it. */
export function raisePriority(): void {
  try {
    setPriority(-10);
  } catch {
    // Only root may, and the deadlines hold without it on a board that is not overloaded.
  }
}
