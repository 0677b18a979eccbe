/** A car's ESC takes the first push backward as a brake, and reverses only after it has seen neutral again. */
import type { Channel, Vehicle } from '../protocol/vehicle.ts';
import { forwardSide } from './duty.ts';
import type { ControlState } from './state.ts';

function note(draft: ControlState, name: string, sinceMs: number | undefined): void {
  const { [name]: _old, ...others } = draft.backSinceMs ?? {};
  draft.backSinceMs = sinceMs === undefined ? others : { ...others, [name]: sinceMs };
}

/** The width to aim for in place of `wantedUs`. It is that width or rest, so it never moves a motor by itself. */
export function withReverseSequence(
  vehicle: Vehicle,
  channel: Channel,
  draft: ControlState,
  wantedUs: number,
): number {
  const { name, esc, centerUs } = channel;
  if (!esc?.brakeMs) return wantedUs;
  const way = Math.sign(Math.round(wantedUs) - centerUs) * forwardSide(vehicle, channel);
  const noted = Object.entries(draft.backSinceMs ?? {}).find(([each]) => each === name)?.[1];
  const sinceMs = noted ?? draft.atMs;
  const backMs = draft.atMs - sinceMs;
  const braked = backMs >= esc.brakeMs;
  // Once it has braked, the ESC reverses at every push until it has gone forward again.
  note(draft, name, way < 0 || (way === 0 && braked) ? sinceMs : undefined);
  return way < 0 && braked && backMs < esc.brakeMs + esc.neutralMs ? centerUs : wantedUs;
}
