import { refusesPlainPeers } from '../../control/plain.ts';
import type { Refusal } from '../../protocol/messages.ts';
import { sparingly } from '../../system/log.ts';
import type { AgentContext } from '../context.ts';
import { parseCommand, parsePlainMessage } from './parse.ts';
import { mayStop, type PeerLink } from './peer.ts';

const WHY_NOT_ARMED = {
  watch_only: 'it has the watch-only token',
  busy: 'another pilot is driving',
  not_at_rest: 'the controls are not at rest',
  fault: 'a fault bars arming',
  config: 'the config bars arming. "flybridge check" says why',
  in_flight: 'the aircraft may be in flight. Shift and Enter retake it',
  stopped: 'someone pressed Stop. Enter arms again',
  barred: 'a person has stopped it or taken it, so scripts are locked out. Press "Allow scripts" on the page',
};

/** Makes plain peers for one transport. It gives undefined for one that must be refused. */
export function plainPeers({
  config,
  loop,
  log,
  statistics,
}: AgentContext): (mayPilot: boolean) => PeerLink | undefined {
  const warn = sparingly(log);
  return (mayPilot) => {
    if (refusesPlainPeers(loop.vehicle)) {
      warn(
        {},
        'Refused a plain peer: nothing would close the throttle if it fell silent. Set link.plain_timeout_ms.',
      );
      return undefined;
    }
    const id = loop.join({ plain: true, mayPilot, mayStop: mayStop(config, mayPilot) });
    // It gets nothing back but echoes, so the log is where its owner can learn why nothing moves.
    let told: Refusal | null | undefined;
    const tellRefusal = (): void => {
      const refused = loop.state.peers[id]?.refused;
      if (refused && refused !== told)
        warn({ peer: id }, `A plain peer only watches: ${WHY_NOT_ARMED[refused]}`);
      told = refused;
    };
    tellRefusal();
    return {
      id,
      receive(text: string): void {
        const keys = parsePlainMessage(text);
        const command = keys ? undefined : parseCommand(text, loop.vehicle);
        if (keys) loop.dispatch({ type: 'keys', peer: id, keys });
        else if (command) loop.dispatch({ type: 'keys', peer: id, keys: [], command });
        else statistics.reject('junk', id, text);
        if (loop.state.phase === 'disarmed') tellRefusal();
      },
      leave: () => loop.dispatch({ type: 'leave', peer: id }),
    };
  };
}
