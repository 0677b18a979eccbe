import { type Connect, openNetlink, over, subscribe } from '../netlink/socket.ts';
import { UEVENTS } from '../netlink/uevent.ts';
import { W1 } from '../netlink/w1.ts';
import { isStandIn } from './sysfs.ts';

/** The ways to the kernel that this process has. */
export interface Links {
  requests?: Connect | undefined;
  /** The connector's event group. */
  events?: Connect | undefined;
  /** Only where there are no `events`. */
  uevents?: Connect | undefined;
}

/** `joinedFd` is the socket that the guard handed on. Without one we try to join the group ourselves. */
export function openLinks(joinedFd?: number): Links {
  if (isStandIn()) return {};
  const events = over(joinedFd ?? subscribe(W1));
  return {
    requests: over(openNetlink(W1.protocol)),
    events,
    uevents: events ? undefined : over(subscribe(UEVENTS)),
  };
}
