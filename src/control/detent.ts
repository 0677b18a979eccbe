/** A motor that starts with a jump has no slow stretch around rest, so a stay-put throttle stops there by itself. */
import type { Channel, Vehicle } from '../protocol/vehicle.ts';
import { stick } from './controls.ts';
import type { ControlState } from './state.ts';

function jumps({ esc, motor }: Channel): boolean {
  return Boolean(esc?.startUs || motor?.minDuty);
}

/** It stays at rest until its stick has been centred. */
export function stopAtRest(
  { channels, controls }: Vehicle,
  draft: ControlState,
  before: readonly number[],
): void {
  if (!channels.some(jumps)) return;
  for (const { control: i } of channels.filter(jumps).flatMap(({ mix }) => mix)) {
    const control = controls[i];
    if (control?.mode !== 'step') continue;
    const [was = 0, now = 0] = [before[i], draft.positions[i]];
    if (!draft.detents?.[i] && (was === 0 || was * now > 0)) continue;
    draft.positions = draft.positions.with(i, 0);
    draft.detents = { ...draft.detents, [i]: stick(control, draft.input) !== 0 };
  }
}
