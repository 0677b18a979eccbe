/** Runs in the guest, against the kernel's own virtual camera and encoder. */
import { spawn } from 'node:child_process';
import { openSync } from 'node:fs';
import { addon } from '../../../src/system/addon.ts';
import { CONTROLS, captureModes, setChildControl } from '../../../src/system/v4l2.ts';

/** The virtual encoder has no bit rate, but this control too belongs to each open file. */
const GOP_SIZE = 0x9909cb;
const GET_CONTROL = 27;

async function gopSize(fd: number) {
  const argument = Buffer.from(Uint32Array.of(GOP_SIZE, 0).buffer);
  await addon().videoIoctl(fd, GET_CONTROL, argument);
  return argument.readUInt32LE(4);
}

async function main([camera, encoder]: string[]) {
  const modes = await Promise.all(
    [640, 1920].map((width) => captureModes(camera, { width, height: (width * 9) / 16 })),
  );
  const [theirs, another] = [1, 2].map(() => openSync(encoder, 'r+'));
  const child = spawn('sleep', ['600'], { stdio: ['ignore', 'ignore', 'ignore', theirs] });
  await setChildControl(child.pid, encoder, GOP_SIZE, 7);
  const refusal = await setChildControl(child.pid, encoder, CONTROLS.bitrate, 1e6).catch(
    ({ message }) => message,
  );
  const yuyv = modes.map((all) => all.find(({ fourcc }) => fourcc === 'YUYV'));
  console.log(JSON.stringify({ yuyv, gops: [await gopSize(theirs), await gopSize(another)], refusal }));
  child.kill();
}

void main(process.argv.slice(2));
