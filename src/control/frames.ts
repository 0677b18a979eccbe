/** What a state frame does. */
import type { Frame } from '../protocol/messages.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { recover, tryArm, verdict } from './arming.ts';
import { draftOfPeer } from './draft.ts';
import { moveControls, NO_PRESSES } from './moves.ts';
import {
  allowScripts,
  drivingScript,
  hasLapsed,
  lastingPart,
  noteScript,
  restDroppedSwitches,
} from './scripts.ts';
import type { ControlState, Peer, PilotInput } from './state.ts';
import { disarm, stop } from './stopping.ts';
import { takeOver } from './takeover.ts';

function rise(now: number | undefined, before: number | undefined): number {
  return Math.max(0, (now ?? 0) - (before ?? 0));
}

export function onFrame(
  vehicle: Vehicle,
  draft: ControlState,
  id: number,
  known: Peer,
  frame: Frame,
  nowMs: number,
): Peer {
  // Once a script, always a script.
  const was = frame.script === undefined || known.script ? known : { ...known, script: { commandedAtMs: 0 } };
  if (was !== known && was.mayPilot) {
    noteScript(draft, id, was);
    if (draft.scripts === 'barred' && draft.pilot === id && draft.phase !== 'disarmed')
      disarm(vehicle, draft, 'stop');
  }
  // A stop counts however old or out of order its frame is.
  const stopped = rise(frame.stop, was.stops) > 0;
  if (stopped) stop(vehicle, draft, id, was.script ? { ...was, frame } : was, frame.why ?? 'stop');
  const peer = stopped ? { ...was, stops: frame.stop ?? 0, ...verdict(null) } : draftOfPeer(was);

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
    pulls: frame.pulls,
    axes: frame.axes,
    levers: frame.levers,
    masked: frame.masked,
  };
  if (peer.script) {
    peer.script = { commandedAtMs: Math.min(frame.script ?? 0, nowMs) };
    input.switches = frame.switches;
  }
  // Frames go on coming from a script that hangs, with its last command in them.
  const lapsed = hasLapsed(peer, nowMs);

  if (isPilot && draft.phase === 'failsafe') {
    recover(vehicle, draft, was, lapsed ? {} : input, nowMs);
  } else if (isPilot && draft.phase === 'armed') {
    const pressed = (key: string): { presses: number; repeats: number } => ({
      presses: rise(frame.presses?.[key], before.presses?.[key]),
      repeats: rise(frame.repeats?.[key], before.repeats?.[key]),
    });
    if (peer.script) restDroppedSwitches(vehicle, draft, input);
    if (lapsed) moveControls(vehicle, draft, NO_PRESSES, lastingPart(vehicle, input));
    else moveControls(vehicle, draft, pressed, input);
  } else if (!stopped) {
    const asked = (['retake', 'arm'] as const).find((count) => rise(frame[count], before[count]) > 0);
    const enter = !peer.script && drivingScript(draft) ? takeOver : tryArm;
    if (asked) Object.assign(peer, enter(vehicle, draft, id, peer, input, asked));
    else if (rise(frame.allow, before.allow) > 0 && peer.mayPilot && !peer.script) allowScripts(draft);
  }
  return peer;
}
