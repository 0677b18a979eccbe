/** The agent's half: turns each drive into lines and hands them on. It never touches the disk. */

import type { ControlEvent, ControlState } from '../control/state.ts';
import { type Line, SNAPSHOT_VERSION, type Step } from '../storage/recording/format.ts';
import { nowMs } from '../system/clock.ts';
import type { AgentContext, Part } from './context.ts';

const HAND_ON_MS = 100;
const SNAPSHOT_MS = 2000;

function changedHands(state: ControlState, before: ControlState): boolean {
  return state.phase !== before.phase || state.pilot !== before.pilot;
}

/** A watcher's frame that changed nothing only let time pass. */
function recordedEvent(event: ControlEvent, state: ControlState, before: ControlState): ControlEvent {
  const idle = event.type === 'frame' && event.peer !== before.pilot && !changedHands(state, before);
  return idle ? { type: 'tick' } : event;
}

function step(n: number, event: ControlEvent, state: ControlState, before: ControlState): Step {
  const { atMs, widthsUs, phase, reason, detail } = state;
  const moved = widthsUs.some((widthUs, i) => widthUs !== before.widthsUs[i]);
  const line: Step = {
    type: 'step',
    t: atMs,
    n,
    event: recordedEvent(event, state, before),
    widths: moved ? widthsUs : undefined,
  };
  return phase === before.phase ? line : { ...line, state: phase, reason, detail: detail ?? undefined };
}

export function startRecorder(
  { loop, telemetry }: AgentContext,
  handOn: (text: string) => void,
): Part & { flush(): void } {
  let lines: Line[] = [];
  let timer: NodeJS.Timeout | undefined;
  let n = 0;
  let snapshotAtMs = 0;

  function add(line: Line): void {
    lines.push(line);
    timer ??= setTimeout(flush, HAND_ON_MS);
  }

  function addReadings(topic: string): void {
    const { sensors, flight, battery, board, position } = telemetry.topics;
    if (topic === 'sensors' && sensors) add({ type: 'sensors', t: nowMs(), data: sensors.sensors });
    if (topic === 'flight' && flight) add({ type: 'flight', t: nowMs(), data: flight });
    if (topic === 'battery' && battery) add({ type: 'battery', t: nowMs(), data: battery });
    if (topic === 'board' && board) add({ type: 'board', t: nowMs(), data: board });
    if (topic === 'position' && position) add({ type: 'position', t: nowMs(), data: position });
  }

  function flush(): void {
    clearTimeout(timer);
    timer = undefined;
    const { phase, pilot, peers, atMs } = loop.state;
    const peer = phase === 'disarmed' || pilot === null ? undefined : peers[pilot];
    if (peer?.heardAtMs)
      lines.push({
        type: 'link',
        t: atMs,
        age_ms: Math.round(atMs - peer.heardAtMs),
        lost: peer.lost,
        late: peer.late,
      });
    if (lines.length > 0) handOn(lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
    lines = [];
  }

  // Nothing is recorded while disarmed, to spare the SD card and keep earlier drives in the file.
  loop.listen((state, before, event) => {
    const starting = before.phase === 'disarmed';
    if (starting && state.phase === 'disarmed') return;
    // A takeover follows from the person's earlier frames, which were left out.
    const takeover =
      before.scripts && event.type === 'frame' && event.peer !== before.pilot && changedHands(state, before);
    if (starting || takeover || state.atMs - snapshotAtMs > SNAPSHOT_MS) {
      snapshotAtMs = state.atMs;
      add({
        type: 'snapshot',
        version: SNAPSHOT_VERSION,
        t: state.atMs,
        n,
        wall: new Date().toISOString(),
        control: before,
      });
    }
    add(step(n++, event, state, before));
    if (starting) for (const topic of ['sensors', 'battery', 'board']) addReadings(topic);
    // The reading that ended a drive may be published just after it.
    if (state.phase === 'disarmed') queueMicrotask(() => addReadings('sensors'));
  });
  telemetry.listen((topic) => {
    const { phase, controllerArmed } = loop.state;
    // Where an aircraft went by itself is what its owner will want to know.
    if (phase !== 'disarmed' || (topic === 'position' && controllerArmed && n > 0)) addReadings(topic);
  });
  return { stop: flush, flush };
}
