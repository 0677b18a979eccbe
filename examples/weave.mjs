// Weaves gently for three seconds, from any computer: node weave.mjs 'LINK'
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'flybridge/client';

const vehicle = await connect(process.argv[2]);
vehicle.on('state', ({ state, reason }) => console.log(`${state}: ${reason}`));
await vehicle.arm();

// A person's Stop or takeover ends the loop.
for (let step = 0; step < 60 && vehicle.driving; step++) {
  vehicle.setAxes({ left_y: 0.2, right_x: 0.5 * Math.sin(step / 10) });
  await sleep(50);
}
await vehicle.stop();
vehicle.close(); // the listener would keep the process alive
