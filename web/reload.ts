/** In a reload, the request that ends a session can get lost, and the old session would stay the pilot for a while. */
import type { Signalling } from '../src/client/signalling.ts';

const REMEMBERED = 'flybridge.session';

export function rememberSession(id: string): void {
  try {
    sessionStorage.setItem(REMEMBERED, id);
  } catch {
    // Storage is switched off; the agent then ends the old session by itself.
  }
}

export async function endSessionBeforeReload(signalling: Signalling): Promise<void> {
  const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
  try {
    const id = navigation?.type === 'reload' ? sessionStorage.getItem(REMEMBERED) : null;
    if (id) await signalling.end(id);
  } catch {
    // Storage is switched off.
  }
}
