/** A pilot who cannot see must not drive on. */
import type { Vehicle } from '../protocol/vehicle.ts';
import type { ControlState } from './state.ts';

/** A plain peer's or a script's picture, if it has one, does not come from us. */
export function pictureIsOld({ link: { pictureMs } }: Vehicle, state: ControlState): boolean {
  const pilot = state.peers[state.pilot as number];
  if (pictureMs === undefined || state.phase !== 'armed' || pilot?.plain !== false || pilot.script)
    return false;
  const { picture, tick } = pilot.frame ?? {};
  // A picture cannot be much newer than the newest tick that came beside it.
  return !(Number(picture) - Number(tick) <= pictureMs && state.atMs - Number(picture) <= pictureMs);
}

/** A stay-put throttle closes too, or the vehicle would set off by itself when the picture returns. */
export function closeThrottles({ controls }: Vehicle, draft: ControlState): void {
  draft.positions = controls.map(({ motor }, i) => (motor ? 0 : (draft.positions[i] as number)));
}
