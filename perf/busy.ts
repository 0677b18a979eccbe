/** flybridge with 720p30 video, 7 watchers and 10 sensors. */
import { standInBus } from '../test/agent/sensors/stand-in.ts';
import { clipCamera } from './clip.ts';
import { flybridge, script } from './contenders.ts';

export async function busyFlybridge() {
  const bus = standInBus();
  for (let i = 0; i < 10; i++) bus.set(`28-00000000000${i}`, 20 + i);
  const contender = await flybridge({ env: bus.env, config: clipCamera() });
  const { program } = contender;
  await program.until(async () => (await program.status()).sensors?.sensors.length === 10, 'the sensors');
  await script(process.execPath, '--import', 'tsx', 'watchers.ts', program.ready.watch_url, '7');
  return contender;
}
