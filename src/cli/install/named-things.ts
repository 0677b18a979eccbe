/**
 * The files, user and group that a config names. The agent finds one missing only once the outputs are open, and can then
 * only exit. The service looks first, so that it can show the fault on its page.
 */
import { readFileSync } from 'node:fs';
import { unprivilegedAccount } from '../../agent/privileges.ts';
import { brokerTarget } from '../../agent/signalling/mqtt/target.ts';
import { usesTls } from '../../config/address.ts';
import type { Config } from '../../config/load.ts';
import { refusal } from '../../config/parse.ts';
import { isRoot } from '../../system/accounts.ts';
import { Failure, messageOf } from '../../system/errors.ts';
import { socketGroupId } from '../../system/socket-file.ts';

function tryCertificate(cert: string, key: string): void {
  // Loaded only for an owner's own certificate.
  const { createSecureContext } = process.getBuiltinModule('node:tls');
  try {
    createSecureContext({ cert: readFileSync(cert), key: readFileSync(key) });
  } catch (error) {
    throw new Failure(
      `it and server.key cannot be used: ${messageOf(error)}. Put the files there, or remove both keys to have a certificate made.`,
    );
  }
}

/** Why each thing cannot be used, by the key that names it. Only what the agent would use counts. */
function faultsOf({ server, uv4l, remote }: Config, host: string): Map<string, string> {
  const { cert, key, user } = server;
  const tries = {
    'server.cert': () => cert && key && usesTls(server, host) && tryCertificate(cert, key),
    'server.user': () => user && isRoot() && unprivilegedAccount(user),
    'uv4l.group': () => uv4l.enabled && socketGroupId(uv4l.group),
    'remote.ca': () => remote?.ca && brokerTarget(remote),
  };
  const faults = new Map<string, string>();
  for (const [path, attempt] of Object.entries(tries)) {
    try {
      attempt();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      faults.set(path, error.message.replace(`${path}: `, ''));
    }
  }
  return faults;
}

/** Throws a ConfigError with each line at fault. */
export function checkNamedThings(config: Config, host: string): void {
  const problems = [...faultsOf(config, host)].map(([path, message]) => ({ path: path.split('.'), message }));
  if (problems.length > 0) throw refusal(problems, config.text, config.source);
}

/** For the rescue: the page is worth more than these are. What works stays, so that a trusted certificate still serves it. */
export function withoutFaultyThings(config: Config, host: string): Config {
  const faults = faultsOf(config, host);
  const server = { ...config.server };
  if (faults.has('server.cert')) server.cert = server.key = undefined;
  if (faults.has('server.user')) server.user = undefined;
  // Without its own CA, the broker's login could go to anyone who has a public certificate for that name.
  return { ...config, server, remote: faults.has('remote.ca') ? undefined : config.remote };
}
