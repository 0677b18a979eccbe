/** The broker, by both of its ports. It is sent one message, on a topic that no vehicle has. */
import { BrokerConnection } from '../../agent/signalling/mqtt/connection.ts';
import { brokerTarget } from '../../agent/signalling/mqtt/target.ts';
import { Broker } from '../../client/remote/broker.ts';
import type { Config } from '../../config/load.ts';
import { loginOf, type Remote } from '../../config/sections/remote.ts';
import { topicOf } from '../../protocol/remote/messages.ts';
import { randomHex } from '../../protocol/remote/seal.ts';
import type { Finding } from './finding.ts';

const ECHO_MS = 5000;
const LOST = 'Check that remote.broker and remote.page_broker are the same broker, and its access rules.';

/** Plays the vehicle and the page, and sends a word from one to the other and back. */
function echo(remote: Remote, pageTrustsCa: boolean): Promise<Finding[]> {
  const [vehicle, client] = [randomHex(8), randomHex(8)];
  const topics = { ask: topicOf(vehicle, 'ask', client), reply: topicOf(vehicle, 'reply', client) };
  const target = brokerTarget(remote);
  const { url, user, password } = loginOf(remote, 'page');
  const page = new Broker({ broker: url.href, user, password }, pageTrustsCa ? target.ca : undefined);
  const findings: Finding[] = [];
  return new Promise((resolve) => {
    let timer: NodeJS.Timeout | undefined;
    const finish = (level: Finding['level'], text: string): void => {
      resolve([...findings, { level, topic: 'broker', text }]);
      clearTimeout(timer);
      page.close();
      connection.end('');
    };
    const ask = (): void =>
      page.ask(
        topics,
        Uint8Array.of(0),
        {
          onMessage: () =>
            pageTrustsCa
              ? finish(
                  'warn',
                  `${url} works only in a browser that has been given your CA. Install it there, or give that port a public certificate.`,
                )
              : finish('ok', `A page at ${url} reaches the vehicle, and hears its reply.`),
          onLost: ({ message }) => finish('fail', `remote.page_broker: ${message}`),
        },
        () => {
          timer = setTimeout(
            () => finish('fail', `A message between the page and the vehicle was lost. ${LOST}`),
            ECHO_MS,
          );
        },
      );
    const connection: BrokerConnection = new BrokerConnection(target, topicOf(vehicle, 'ask', '+'), {
      onSubscribed: () => {
        findings.push({ level: 'ok', topic: 'broker', text: `${target.url} lets the vehicle in.` });
        ask();
      },
      onMessage: (_topic, payload) => connection.publish(topics.reply, payload),
      onEnded: (why) => finish('fail', `The broker at ${target.url} cannot be used: ${why}`),
    });
  });
}

async function echoAsABrowser(remote: Remote): Promise<Finding[]> {
  const findings = await echo(remote, false);
  return remote.ca && findings[1]?.level === 'fail' ? echo(remote, true) : findings;
}

export async function lookAtBroker(remote: Remote, { webrtc }: Config): Promise<Finding[]> {
  const findings = await echoAsABrowser(remote).catch((error: Error): Finding[] => [
    { level: 'fail', topic: 'broker', text: error.message },
  ]);
  if (!webrtc.ice_servers.some(({ url }) => url.startsWith('turn'))) {
    const text =
      'There is no TURN server, and between two NATs there may be no other path. Add one to webrtc.ice_servers.';
    findings.push({ level: 'warn', topic: 'turn', text });
  } else if (webrtc.udp_port !== undefined) {
    const text =
      'With webrtc.udp_port the vehicle cannot use TURN itself. Remove that key unless the port is forwarded.';
    findings.push({ level: 'warn', topic: 'turn', text });
  }
  return findings;
}
