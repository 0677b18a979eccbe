import { scriptsShown } from '../control/scripts.ts';
import type { AgentContext } from './context.ts';

/** The body of GET /api/status. */
export function status({ loop, telemetry, statistics, options }: AgentContext): object {
  const { phase, reason, detail, pilot, peers } = loop.state;
  const kind = pilot === null ? null : peers[pilot]?.plain ? 'plain' : 'frames';
  return {
    state: phase,
    reason,
    detail,
    bench: options.bench,
    pilot: kind && { peer: pilot, kind },
    scripts: scriptsShown(loop.state),
    channels: Object.fromEntries(loop.vehicle.channels.map(({ name }, i) => [name, loop.appliedUs[i]])),
    ...statistics.summary(),
    ...telemetry.topics,
  };
}

/** Keeps the topics and counts that follow from the control state. */
export function followControl({ loop, keeper, telemetry, statistics }: AgentContext): void {
  telemetry.set('trims', loop.state.trimsUs);
  telemetry.set('peers', { pilots: 0, watchers: 0 });
  telemetry.listen((topic) => {
    const armed = telemetry.topics.flight?.armed ?? null;
    if (topic === 'flight' && armed !== loop.state.controllerArmed)
      loop.dispatch({ type: 'controller', armed });
  });
  loop.listen((state, before, event) => {
    if (event.type === 'frame') statistics.countFrame(event.peer, state, before);
    if (state.stopHolds !== before.stopHolds) keeper.keep({ stopHolds: state.stopHolds });
    if (state.scripts !== before.scripts) keeper.keep({ scripts: state.scripts });
    if (state.trimsUs !== before.trimsUs) telemetry.set('trims', state.trimsUs);
    if (event.type === 'join' || event.type === 'leave' || state.pilot !== before.pilot) {
      const pilots = Number(state.pilot !== null);
      telemetry.set('peers', { pilots, watchers: Object.keys(state.peers).length - pilots });
    }
  });
}
