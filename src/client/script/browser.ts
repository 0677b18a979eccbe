/** `flybridge/client` in a browser. Its types serve Node too. */
import type { Connection } from '../connection.ts';
import { signallingFor } from '../reach.ts';
import { checkLink } from './checks.ts';
import { problemOf, ScriptPilot } from './pilot.ts';
import { type ConnectOptions, VehicleError } from './types.ts';
import { Vehicle } from './vehicle.ts';

export * from './types.ts';
export type { Vehicle };

declare const RTCPeerConnection: new (config: object) => Connection;

/** Connects by a link that flybridge prints, local or remote, and reconnects by itself after that. */
export async function connect(link: string | URL, _options?: ConnectOptions): Promise<Vehicle> {
  const signalling = await signallingFor(checkLink(link), { inBrowser: true }).catch((error: unknown) => {
    const { code, message } = problemOf(error);
    throw new VehicleError(code, message);
  });
  const nowMs = (): number => performance.now();
  return Vehicle.over((hear) => {
    const pilot = new ScriptPilot(signalling, {
      nowMs,
      newConnection: ({ ice_servers }) => new RTCPeerConnection({ iceServers: ice_servers }),
      // So that a listener that throws, or calls back, never finds the pilot half way through a tick.
      report: (report) => queueMicrotask(() => hear(report)),
    });
    return { nowMs, send: (order) => pilot.take(order), keepAlive: () => {}, close: () => pilot.close() };
  });
}
