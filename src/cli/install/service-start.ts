/** What the guard does at its start only when it is the service. */
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { EVERY_ADDRESS, isLoopback, usesTls } from '../../config/address.ts';
import type { Config } from '../../config/load.ts';
import { writeAtomically } from '../../system/atomic-write.ts';
import { codeOf, messageOf } from '../../system/errors.ts';
import type { Log } from '../../system/log.ts';
import { AVAHI_FILE, RUNTIME_DIR } from './layout.ts';

/** Avahi's description of the page, or nothing where others could not reach it. It never holds a token. */
export function announcement(server: Config['server']): string | undefined {
  const host = server.host ?? EVERY_ADDRESS;
  if (isLoopback(host) || server.port === 0) return undefined;
  return `<?xml version="1.0" standalone="no"?>
<!-- flybridge writes this file at each start. -->
<service-group>
  <name replace-wildcards="yes">flybridge on %h</name>
  <service>
    <type>${usesTls(server, host) ? '_https' : '_http'}._tcp</type>
    <port>${server.port}</port>
    <txt-record>path=/</txt-record>
  </service>
</service-group>
`;
}

async function announce(server: Config['server']): Promise<void> {
  const text = announcement(server);
  if (text === (await readFile(AVAHI_FILE, 'utf8').catch(() => undefined))) return;
  await (text === undefined ? rm(AVAHI_FILE) : writeAtomically(AVAHI_FILE, text, 0o644));
}

/** Whether systemd started us and is waiting for our word, as it does for our unit. */
export function isService(): boolean {
  return process.env.RUNTIME_DIRECTORY === RUNTIME_DIR || process.env.NOTIFY_SOCKET !== undefined;
}

export const RUNNING_COPY = join(RUNTIME_DIR, 'running.toml');

/** The unit's ExecStopPost makes these outputs safe, whatever has become of the file and the page's settings by then. */
export async function keepRunningCopy({ text }: Config): Promise<void> {
  if (process.env.RUNTIME_DIRECTORY === RUNTIME_DIR) await writeAtomically(RUNNING_COPY, text, 0o600);
}

/** Call this before any output is opened. */
export async function onServiceStart(config: Config, log: Log): Promise<void> {
  if (process.env.RUNTIME_DIRECTORY !== RUNTIME_DIR) return;
  await keepRunningCopy(config);
  void announce(config.server).catch((error: unknown) => {
    // Without Avahi there is no such folder.
    if (codeOf(error) !== 'ENOENT') log.warn(`Not announced through Avahi: ${messageOf(error)}`);
  });
}
