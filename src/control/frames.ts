/** What a state frame does. */
import type { Frame } from '../protocol/messages.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { recover, tryArm, verdict } from './arming.ts';
import { moveControls } from './moves.ts';
import type { ControlState, Peer, PilotInput } from './state.ts';
import { stop } from './stopping.ts';

function rise(now: number | undefined, before: number | undefined): number {
  return Math.max(0, (now ?? 0) - (before ?? 0));
}

export function onFrame(
  vehicle: Vehicle,
  draft: ControlState,
  id: number,
  was: Peer,
  frame: Frame,
  nowMs: number,
): Peer {
  // A stop counts however old or out of order its frame is.
  const stopped = rise(frame.stop, was.stops) > 0;
  if (stopped) stop(vehicle, draft, id, was, frame.why ?? 'stop');
  const peer = stopped ? { ...was, stops: frame.stop ?? 0, ...verdict(null) } : { ...was };

  if (was.seq !== null && frame.seq <= was.seq) return peer;
  peer.lost += was.seq === null ? 0 : frame.seq - was.seq - 1;
  peer.seq = frame.seq;

  const { timeoutMs } = vehicle.link;
  const isPilot = draft.pilot === id;
  if (frame.tick > nowMs || nowMs - frame.tick > timeoutMs) {
    peer.late++;
    if (isPilot) draft.recoveringSinceMs = null;
    // Whatever was pressed in a late frame must not take effect with a later one.
    peer.frame = frame;
    return peer;
  }
  peer.heardAtMs = Math.max(was.heardAtMs ?? frame.tick, frame.tick);
  peer.frame = frame;
  peer.frameAtMs = nowMs;

  // After a silence nobody knows how old the new presses are, so the frame only sets the counts.
  const before = was.heardAtMs !== null && nowMs - was.heardAtMs <= timeoutMs ? (was.frame ?? frame) : frame;
  const input: PilotInput = {
    held: frame.held,
    ...(frame.pulls && { pulls: frame.pulls }),
    axes: frame.axes,
    levers: frame.levers,
    masked: frame.masked,
  };

  if (isPilot && draft.phase === 'failsafe') {
    recover(vehicle, draft, was, input, nowMs);
  } else if (isPilot && draft.phase === 'armed') {
    const pressed = (key: string): { presses: number; repeats: number } => ({
      presses: rise(frame.presses?.[key], before.presses?.[key]),
      repeats: rise(frame.repeats?.[key], before.repeats?.[key]),
    });
    moveControls(vehicle, draft, pressed, input);
  } else if (!stopped) {
    const asked = (['retake', 'arm'] as const).find((count) => rise(frame[count], before[count]) > 0);
    if (asked) Object.assign(peer, tryArm(vehicle, draft, id, peer, input, asked));
  }
  return peer;
}
