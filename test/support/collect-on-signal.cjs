// Preloaded into the program. On SIGUSR2 it collects garbage and writes what is left to a file named for its pid.
const { renameSync, writeFileSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { setFlagsFromString } = require('node:v8');

// Otherwise compiled code would grow the heap for thousands of cycles, and dropped bytecode would shrink it.
setFlagsFromString('--no-opt --no-sparkplug --no-flush-bytecode');

process.on('SIGUSR2', async () => {
  // Native wrappers are finalised between turns of the loop, and what they held goes only in the next round.
  for (let round = 0; round < 4; round++) {
    globalThis.gc();
    await sleep(50);
  }
  const { heapUsed, external } = process.memoryUsage();
  const file = `${process.env.HEAP_REPORTS}/${process.pid}`;
  writeFileSync(`${file}.new`, String(heapUsed + external));
  renameSync(`${file}.new`, file);
});
