/** flybridge with 720p30 video, 7 watchers and 10 sensors. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { standInBus } from '../test/agent/sensors/stand-in.ts';
import { scratchDir } from '../test/support/cleanup.ts';
import { start } from '../test/support/program.ts';
import { script } from './contenders.ts';

export async function busyProgram() {
  // Encoded beforehand and played at its own pace, as a hardware encoder would give it.
  const clip = join(scratchDir(), 'clip.mp4');
  const encode =
    '-v error -f lavfi -i testsrc2=s=1280x720:r=30 -t 4 -c:v libx264 -preset ultrafast -tune zerolatency -g 30 -b:v 2M';
  execFileSync('ffmpeg', [...encode.split(' '), clip]);
  const play = [
    'ffmpeg',
    '-v',
    'error',
    '-re',
    '-stream_loop',
    '-1',
    '-i',
    clip,
    '-c',
    'copy',
    '-f',
    'h264',
    '-',
  ];

  const bus = standInBus();
  for (let i = 0; i < 10; i++) bus.set(`28-00000000000${i}`, 20 + i);
  const program = await start({
    env: bus.env,
    config: `[video]\nsource = "command"\ncommand = ${JSON.stringify(play)}`,
  });
  await program.until(async () => (await program.status()).sensors?.sensors.length === 10, 'the sensors');
  await script(process.execPath, '--import', 'tsx', 'watchers.ts', program.ready.watch_url, '7');
  return program;
}
