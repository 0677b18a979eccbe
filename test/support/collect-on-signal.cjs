// Preloaded into the program. On SIGUSR2 it collects garbage and writes what is left to a file named for its pid.
const { renameSync, writeFileSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { setFlagsFromString } = require('node:v8');

// Otherwise compiled code would grow the heap for thousands of cycles, and dropped bytecode would shrink it.
setFlagsFromString('--no-opt --no-sparkplug --no-flush-bytecode');

process.on('SIGUSR2', async () => {
  let leastBytes = Number.POSITIVE_INFINITY;
  // Native wrappers are finalised between turns of the loop, and what they held goes only in the next round.
  for (let round = 0; round < 8; round++) {
    globalThis.gc();
    // The least, since now and then a reading is a quarter of a megabyte too high.
    const { heapUsed, external } = process.memoryUsage();
    leastBytes = Math.min(leastBytes, heapUsed + external);
    await sleep(50);
  }
  const file = `${process.env.HEAP_REPORTS}/${process.pid}`;
  writeFileSync(`${file}.new`, String(leastBytes));
  renameSync(`${file}.new`, file);
});
