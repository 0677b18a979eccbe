/** Many vehicles on one broker. Each is the agent's own connection and responder, with nothing behind them. */
import { readFileSync } from 'node:fs';
import { BrokerConnection } from '../src/agent/signalling/mqtt/connection.ts';
import { Responder } from '../src/agent/signalling/mqtt/responder.ts';
import { brokerTarget } from '../src/agent/signalling/mqtt/target.ts';
import { Broker } from '../src/client/remote/broker.ts';
import { RemoteSignalling } from '../src/client/remote/remote-signalling.ts';
import { parseConfig } from '../src/config/parse.ts';
import { loginOf } from '../src/config/sections/remote.ts';
import { topicOf } from '../src/protocol/remote/messages.ts';
import { randomHex } from '../src/protocol/remote/seal.ts';
import { nowMs } from '../src/system/clock.ts';
import { onCleanup } from '../test/support/cleanup.ts';
import { memoryMb } from '../test/support/processes.ts';
import { exampleServer } from '../test/support/two-nats.ts';
import { sleep } from '../test/support/wait.ts';
import { p50, p99, setting } from './harness.ts';

const VEHICLES = setting('VEHICLES', 1000);
const AT_ONCE = 20;
const PER_LIST = 100;
/** One ping of each. */
const IDLE_MS = 30_000;
const SUMMARY = { name: 'rover', role: 'pilot', kind: 'car', state: 'disarmed', airborne: false };

function simulate(target): Promise<{ vehicle: string; token: string }> {
  const [vehicle, token] = [randomHex(8), randomHex(12)];
  return new Promise((resolve, reject) => {
    const connection = new BrokerConnection(target, topicOf(vehicle, 'ask', '+'), {
      onSubscribed: () => resolve({ vehicle, token }),
      onMessage: (topic, payload) => void responder.hear(topic, payload),
      onEnded: (why) => reject(new Error(why)),
    });
    const responder = new Responder(
      vehicle,
      { pilot: token },
      {
        answer: async () => ({ status: 200, body: SUMMARY }),
        publish: (topic, payload) => connection.publish(topic, payload),
        onDenied: () => {},
        nowMs,
      },
    );
    onCleanup(() => connection.end(''));
  });
}

/** The kernel's objects, of which sockets are some. Both ends are on this machine. */
function slabMb() {
  return Number(/^SUnreclaim: +(\d+)/m.exec(readFileSync('/proc/meminfo', 'utf8'))[1]) / 1024;
}

export async function measureFleet() {
  const { broker, config } = await exampleServer();
  const { remote } = parseConfig(config, 'the example');
  const target = brokerTarget(remote);
  const cpuMs = () => Number(readFileSync(`/proc/${broker.pid}/schedstat`, 'utf8').split(' ')[0]) / 1e6;
  async function cpuOf(work: () => Promise<unknown>) {
    const before = cpuMs();
    await work();
    return cpuMs() - before;
  }

  const [emptyMb, emptySlabMb] = [memoryMb(broker.pid, 'Rss'), slabMb()];
  const vehicles = [];
  const dialMs = await cpuOf(async () => {
    while (vehicles.length < VEHICLES)
      vehicles.push(...(await Promise.all(Array.from({ length: AT_ONCE }, () => simulate(target)))));
  });
  const kernelKb = (1024 * (slabMb() - emptySlabMb)) / 2 / vehicles.length;
  const idleMs = await cpuOf(() => sleep(IDLE_MS));
  const brokerKb = (1024 * (memoryMb(broker.pid, 'Rss') - emptyMb)) / vehicles.length;

  const { url, user, password } = loginOf(remote, 'page');
  const address = { broker: url.href, user, password };
  const waitsMs = [];
  const askMs = await cpuOf(async () => {
    for (let from = 0; from < vehicles.length; from += PER_LIST) {
      const list = new Broker(address, target.ca);
      for (const link of vehicles.slice(from, from + PER_LIST)) {
        const startMs = nowMs();
        await new RemoteSignalling({ ...address, ...link }, list).summary();
        waitsMs.push(nowMs() - startMs);
      }
      list.close();
    }
  });
  return {
    [`${vehicles.length} vehicles`]: {
      'broker kB each': brokerKb,
      'kernel kB each': kernelKb,
      'CPU ms to dial in': dialMs / vehicles.length,
      'idle CPU %': (100 * idleMs) / IDLE_MS,
      'CPU ms a question': askMs / vehicles.length,
      'answer p50 ms': p50(waitsMs),
      p99: p99(waitsMs),
    },
  };
}
