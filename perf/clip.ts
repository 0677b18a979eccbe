import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratchDir } from '../test/support/cleanup.ts';

/** The config of a 720p30 camera at 2 Mbit/s: a clip encoded beforehand, played as a hardware encoder would give it. */
export function clipCamera() {
  const clip = join(scratchDir(), 'clip.mp4');
  const encode =
    '-v error -f lavfi -i testsrc2=s=1280x720:r=30 -t 4 -c:v libx264 -preset ultrafast -tune zerolatency -g 30 -b:v 2M';
  execFileSync('ffmpeg', [...encode.split(' '), clip]);
  const play = [
    ...'ffmpeg -v error -re -stream_loop -1 -i'.split(' '),
    clip,
    ...'-c copy -f h264 -'.split(' '),
  ];
  return `[video]\nsource = "command"\ncommand = ${JSON.stringify(play)}`;
}
