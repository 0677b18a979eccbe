import { addon } from './addon.ts';

/** Left alone, V8's young generation grows to 32 MB under a steady stream of messages. */
const SMALL_HEAP = '--semi-space-growth-factor=1';
/** With so small a one, helpers take longer to wake than to work, and the real-time guard would wait for them. */
const COLLECT_ALONE = '--no-parallel-scavenge';
/** Node 20 takes minutes of driving to optimise a short function. Later ones count calls, and lack this flag. */
const OPTIMISE_SOON = '--interrupt-budget=1000';

/** Sets the runtime up for a small board and many short messages. Call it once the start-up work is done. */
export async function tuneRuntime(): Promise<void> {
  // Not on the command line: any V8 flag there voids Node's built-in code cache and slows the start.
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString(SMALL_HEAP);
  setFlagsFromString(COLLECT_ALONE);
  if (process.versions.node.startsWith('20.')) setFlagsFromString(OPTIMISE_SOON);
  addon().returnFreedMemory?.();
}
