/** One quick look at the 1-Wire bus and the connector. It reads no temperature and does not touch the wire. */
import { closeSync } from 'node:fs';
import { openNetlink, over, subscribe } from '../netlink/socket.ts';
import { W1 } from '../netlink/w1.ts';
import { W1Client } from './client.ts';
import { isPhantom, masterName, PHANTOM_HINT, THERMOMETER_ID } from './ids.ts';
import { listMasters } from './requests.ts';
import { isStandIn, isWireLoaded, listSysfs } from './sysfs.ts';

/** `no_permission`: it answers requests, but its events need CAP_NET_ADMIN. */
export type ConnectorState = 'ready' | 'no_permission' | 'silent' | 'missing';

export interface W1Survey {
  /** sysfs names. No master at all is normal on a vehicle with no sensors. */
  masters: string[];
  thermometers: string[];
  connector: ConnectorState;
  /** What is wrong with the bus or its wiring and how to cure it, if anything is. */
  busAdvice: string | undefined;
  /** The same for the connector. Sensors work without it, through sysfs. */
  connectorAdvice: string | undefined;
}

const NO_BUS_ADVICE =
  'There is no 1-Wire bus. On a Raspberry Pi add "dtoverlay=w1-gpio" (GPIO 4) to config.txt and restart. ' +
  'On other boards enable the w1-gpio overlay.';

export function connectorAdvice(state: Exclude<ConnectorState, 'ready'>): string {
  if (state === 'missing')
    return 'This kernel has no connector (CONFIG_CONNECTOR), or a sandbox forbids netlink.';
  if (state === 'no_permission')
    return "The connector's events need CAP_NET_ADMIN. Start with sudo, or as the service.";
  return isWireLoaded()
    ? 'The w1 connector does not answer: the kernel lacks CONFIG_W1_CON, its bus thread is stuck, or this is a container.'
    : 'The w1 connector does not answer, because the "wire" module is not loaded. The w1-gpio overlay loads it.';
}

async function connectorState(): Promise<ConnectorState> {
  const connect = isStandIn() ? undefined : over(openNetlink(W1.protocol));
  if (!connect) return 'missing';
  const client = new W1Client(connect);
  const { outcome } = await client.ask(listMasters());
  client.close();
  if (outcome !== 'ok') return 'silent';
  const events = subscribe(W1);
  if (typeof events === 'string') return 'no_permission';
  closeSync(events);
  return 'ready';
}

export function busAdvice(masters: number, slaves: readonly string[]): string | undefined {
  if (slaves.some(isPhantom)) return PHANTOM_HINT;
  if (slaves.length > 0) return undefined;
  return masters === 0
    ? NO_BUS_ADVICE
    : 'No sensor is on the 1-Wire bus. Check its three wires and the 4.7 kΩ pull-up. A new one takes up to 10 s to show.';
}

export async function surveyW1(): Promise<W1Survey> {
  const { masters, slaves } = listSysfs();
  const ids = [...slaves.keys()];
  const connector = await connectorState();
  return {
    masters: [...masters].map(masterName),
    thermometers: ids.filter((id) => THERMOMETER_ID.test(id)),
    connector,
    busAdvice: busAdvice(masters.size, ids),
    connectorAdvice: connector === 'ready' ? undefined : connectorAdvice(connector),
  };
}
