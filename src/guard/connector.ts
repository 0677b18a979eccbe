import type { Config } from '../config/load.ts';
import type { Log } from '../system/log.ts';

/** A connector socket for the next agent, or nothing. The caller closes it once the agent has it. */
export function openConnectorForAgent(_config: Config, _log: Log): number | undefined {
  return undefined;
}
