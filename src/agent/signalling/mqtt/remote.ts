/** The way in through a broker. It is loaded only where `[remote]` is set. */
import { remoteLinkTo, SHORT_TOKEN } from '../../../config/remote-link.ts';
import type { Remote } from '../../../config/sections/remote.ts';
import { topicOf } from '../../../protocol/remote/messages.ts';
import { ensureRemoteId } from '../../../storage/remote-id.ts';
import type { SecretOptions } from '../../../storage/secret.ts';
import type { Tokens } from '../../../storage/tokens.ts';
import { nowMs } from '../../../system/clock.ts';
import { messageOf } from '../../../system/errors.ts';
import { sparingly } from '../../../system/log.ts';
import type { AgentContext, Part } from '../../context.ts';
import { FAILED, type Services } from '../services.ts';
import { answer } from './answers.ts';
import type { BrokerTarget } from './connection.ts';
import { BrokerLine } from './line.ts';
import { Responder } from './responder.ts';
import { brokerTarget } from './target.ts';

export interface RemoteAccess {
  /** None for a token that is too short. */
  links: Partial<Tokens>;
  /** Call it once root has been given up. */
  start(services: Services): Part;
  status(): { connected: boolean; problem: string | null };
}

function listen(
  services: Services,
  target: BrokerTarget,
  vehicle: string,
  tokens: Partial<Tokens>,
): BrokerLine {
  const { log, loop } = services.context;
  const warn = sparingly(log);
  const responder = new Responder(vehicle, tokens, {
    answer: (role, request) =>
      answer(services, role, request).catch((error: unknown) => {
        warn({ kind: request.kind, error: messageOf(error) }, 'A request failed');
        return FAILED;
      }),
    publish: (topic, payload) => line.connection?.publish(topic, payload),
    onDenied: () => warn({}, 'Refused a message from the broker: it has a wrong token, or was altered'),
    nowMs,
  });
  const line: BrokerLine = new BrokerLine(target, topicOf(vehicle, 'ask', '+'), log, (topic, payload) => {
    responder
      .hear(topic, payload)
      .catch((error: unknown) => warn({ error: messageOf(error) }, 'A request failed'));
  });
  // Whatever took the pilot's link may have taken ours, and the pilot is about to need it.
  loop.listen((state, before, event) => {
    if (event.type === 'leave' || (state.reason === 'link_lost' && before.reason !== 'link_lost'))
      line.connection?.probe();
  });
  return line;
}

/** Does all that needs root. Nothing that is wrong here stops the vehicle: the LAN still leads to it. */
export async function prepareRemote(
  { log, options }: AgentContext,
  remote: Remote,
  tokens: Tokens,
  secrets: SecretOptions,
): Promise<RemoteAccess> {
  const links: Partial<Tokens> = {};
  const usable: Partial<Tokens> = {};
  try {
    const vehicle = await ensureRemoteId(options.stateDir, secrets);
    const target = brokerTarget(remote);
    for (const role of ['pilot', 'watch'] as const) {
      const link = remoteLinkTo(remote, vehicle, tokens[role]);
      if (link) [links[role], usable[role]] = [link, tokens[role]];
      else log.error(`The ${role} token ${SHORT_TOKEN}`);
    }
    let line: BrokerLine | undefined;
    return {
      links,
      start: (services) => {
        line = listen(services, target, vehicle, usable);
        return line;
      },
      status: () => ({ connected: line?.problem === null, problem: line?.problem ?? null }),
    };
  } catch (error) {
    const problem = messageOf(error);
    log.error(`There is no remote link. ${problem}`);
    return { links, start: () => ({ stop: () => {} }), status: () => ({ connected: false, problem }) };
  }
}
