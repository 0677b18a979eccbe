import type { AgentContext, Part } from '../agent/context.ts';

export function startSensors(_context: AgentContext, _connectorFd: number | undefined): Part {
  return { stop: () => {} };
}
