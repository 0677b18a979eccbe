#!/usr/bin/env node
/** The command's entry. It starts the agent first, so that the two processes load side by side. */
import { createRequire } from 'node:module';
import { type Spawned, spawnAgent } from '../guard/spawn-agent.ts';

function headStart(): Spawned | undefined {
  try {
    return process.platform === 'linux' && ['run', 'bench'].includes(process.argv[2] ?? '')
      ? spawnAgent()
      : undefined;
  } catch {
    // The guard tries again, and knows how to say what is wrong.
    return undefined;
  }
}

const agent = headStart();
(createRequire(import.meta.filename)('./cli.cjs') as typeof import('./main.ts')).main(agent);
