/** Keeps V8's young generation at its first size. Left alone it grows to 32 MB under a steady stream of messages. */
export async function keepHeapSmall(): Promise<void> {
  // Not on the command line: any V8 flag there voids Node's built-in code cache and slows the start.
  (await import('node:v8')).setFlagsFromString('--semi-space-growth-factor=1');
}
