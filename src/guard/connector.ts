import { native } from '../system/netlink/native.ts';
import { subscribe } from '../system/netlink/socket.ts';
import { W1 } from '../system/netlink/w1.ts';
import { isStandIn } from '../system/w1/sysfs.ts';

const CAP_NET_BIND_SERVICE = 10;
const CAPABILITY_BITS = 64;

/**
 * A guard that is not root has its capabilities as ambient ones, which every child inherits. It keeps them
 * for itself and hands on only the right to a port below 1024, since the agent is the one that listens.
 */
function withholdCapabilities(): void {
  for (let capability = 0; capability < CAPABILITY_BITS; capability++) {
    if (capability !== CAP_NET_BIND_SERVICE) native().lowerAmbient(capability);
  }
}

/**
 * A connector socket for the next agent, or nothing. The caller closes it once the agent has it.
 * Only joining the group takes CAP_NET_ADMIN, so the agent hears the events without having it.
 */
export function openConnectorForAgent(): number | undefined {
  withholdCapabilities();
  if (isStandIn()) return undefined;
  const socket = subscribe(W1);
  return typeof socket === 'number' ? socket : undefined;
}
