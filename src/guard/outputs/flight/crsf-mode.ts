import { UNTOLD_BLOCKER, WAITS_FOR_GPS } from './blockers.ts';
import type { Reading } from './readings.ts';

function disarmed(...blockers: string[]): Reading {
  return { armed: false, blockers, rescue: false };
}

/** What CRSF's mode text alone tells. INAV has three texts for disarmed, and Betaflight appends a mark. */
export function stateInModeText(text: string): Reading {
  // Sent both during a failsafe's landing and after it has disarmed.
  if (text === '!FS!') return { armed: undefined, blockers: undefined, rescue: undefined };
  if (text === 'WAIT') return disarmed(WAITS_FOR_GPS);
  if (text === '!ERR' || text.endsWith('!')) return disarmed(UNTOLD_BLOCKER);
  if (text === 'OK' || /[*?]$/.test(text)) return disarmed();
  return { armed: true, blockers: [], rescue: text === 'RTH' };
}
