import { Client } from './client.ts';
import { type Launch, start } from './program.ts';

export const SAFE = { steering: 1500, throttle: 1500 };

/** Arms and holds full throttle. */
export async function floorIt(program, client) {
  client.set({ held: [] });
  client.arm();
  await program.untilState('armed');
  client.set({ held: ['KeyW'] });
  await program.untilWidths({ throttle: 2000 });
}

/** A car at full throttle: what every fault is tried on. */
export async function speedingCar(launch: Launch = {}) {
  const program = await start({ ...launch, config: `preset = "car"\n${launch.config ?? ''}` });
  const client = await Client.connect(program);
  await floorIt(program, client);
  return { program, client };
}
