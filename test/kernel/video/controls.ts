/** Runs in the guest, against the kernel's own virtual camera. */
import { spawn } from 'node:child_process';
import { openSync } from 'node:fs';
import { addon } from '../../../src/system/addon.ts';
import { CONTROLS, captureModes, setChildControl } from '../../../src/system/v4l2.ts';

/** Debian's kernel has no virtual encoder, so this stands in for the bit rate. */
const BRIGHTNESS = 0x980900;
const GET_CONTROL = 27;

async function brightness(fd: number) {
  const argument = Buffer.from(Uint32Array.of(BRIGHTNESS, 0).buffer);
  await addon().videoIoctl(fd, GET_CONTROL, argument);
  return argument.readUInt32LE(4);
}

async function main([camera]: string[]) {
  const modes = await Promise.all(
    [640, 1920].map((width) => captureModes(camera, { width, height: (width * 9) / 16 })),
  );
  const theirs = openSync(camera, 'r+');
  const child = spawn('sleep', ['600'], { stdio: ['ignore', 'ignore', 'ignore', theirs] });
  await setChildControl(child.pid, camera, BRIGHTNESS, 7);
  const refusal = await setChildControl(child.pid, camera, CONTROLS.bitrate, 1e6).catch(
    ({ message }) => message,
  );
  const yuyv = modes.map((all) => all.find(({ fourcc }) => fourcc === 'YUYV'));
  console.log(JSON.stringify({ yuyv, brightness: await brightness(theirs), refusal }));
  child.kill();
}

void main(process.argv.slice(2));
