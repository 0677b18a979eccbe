/** What we ask of V4L2 devices. The layouts are those of linux/videodev2.h on 64-bit boards. */
import { closeSync, constants } from 'node:fs';
import { open, readdir, readlink } from 'node:fs/promises';
import { addon, errnoName } from './addon.ts';

const ENUM_FMT = { number: 2, bytes: 64, type: 4, fourcc: 44 };
const SET_CONTROL = { number: 28, bytes: 8, value: 4 };
const TRY_FMT = { number: 64, bytes: 208, width: 8, height: 12, fourcc: 16 };
const ENUM_INTERVALS = {
  number: 75,
  bytes: 52,
  fourcc: 4,
  width: 8,
  height: 12,
  numerator: 20,
  denominator: 24,
};
const VIDEO_CAPTURE = 1;
const MAX_ENTRIES = 64;

export const CONTROLS = { bitrate: 0x9909cf, forceKeyframe: 0x9909e5 } as const;

export interface CaptureMode {
  /** Such as YUYV or MJPG. */
  fourcc: string;
  width: number;
  height: number;
  /** The highest at this size. */
  fps: number;
}

type Call = { number: number; bytes: number };

/** `fields` are 32-bit values by offset. Nothing if the driver refuses. */
async function ask(
  fd: number,
  { number, bytes }: Call,
  fields: Record<number, number>,
): Promise<Buffer | undefined> {
  const argument = Buffer.alloc(bytes);
  for (const [offset, value] of Object.entries(fields)) argument.writeUInt32LE(value, Number(offset));
  return (await addon().videoIoctl(fd, number, argument)) === 0 ? argument : undefined;
}

async function* entries(fd: number, call: Call, fields: Record<number, number>): AsyncGenerator<Buffer> {
  for (let index = 0; index < MAX_ENTRIES; index++) {
    const entry = await ask(fd, call, { 0: index, ...fields });
    if (!entry) return;
    yield entry;
  }
}

async function modeNear(
  fd: number,
  code: Buffer,
  wanted: { width: number; height: number },
): Promise<CaptureMode> {
  const fields = (
    at: typeof TRY_FMT | typeof ENUM_INTERVALS,
    size: typeof wanted,
  ): Record<number, number> => ({
    [at.fourcc]: code.readUInt32LE(),
    [at.width]: size.width,
    [at.height]: size.height,
  });
  const tried = await ask(fd, TRY_FMT, { 0: VIDEO_CAPTURE, ...fields(TRY_FMT, wanted) });
  const size = tried
    ? { width: tried.readUInt32LE(TRY_FMT.width), height: tried.readUInt32LE(TRY_FMT.height) }
    : wanted;
  let fps = 0;
  // Of a range, the shortest interval lies where a single one would.
  for await (const entry of entries(fd, ENUM_INTERVALS, fields(ENUM_INTERVALS, size)))
    fps = Math.max(
      fps,
      entry.readUInt32LE(ENUM_INTERVALS.denominator) / entry.readUInt32LE(ENUM_INTERVALS.numerator),
    );
  return { fourcc: code.toString('latin1'), width: size.width, height: size.height, fps };
}

/** For each of a camera's formats, the size nearest to the wanted one. It starts no capture. */
export async function captureModes(
  device: string,
  wanted: { width: number; height: number },
): Promise<CaptureMode[]> {
  const file = await open(device, constants.O_RDWR | constants.O_NONBLOCK);
  try {
    const modes: CaptureMode[] = [];
    for await (const entry of entries(file.fd, ENUM_FMT, { [ENUM_FMT.type]: VIDEO_CAPTURE }))
      modes.push(await modeNear(file.fd, entry.subarray(ENUM_FMT.fourcc, ENUM_FMT.fourcc + 4), wanted));
    return modes;
  } finally {
    await file.close();
  }
}

/** Sets a control on the file that our child has open for this device. Throws with the reason if it cannot. */
export async function setChildControl(pid: number, device: string, id: number, value: number): Promise<void> {
  const names = await readdir(`/proc/${pid}/fd`);
  const targets = await Promise.all(names.map((name) => readlink(`/proc/${pid}/fd/${name}`).catch(() => '')));
  const theirs = names[targets.indexOf(device)];
  if (theirs === undefined) throw new Error(`it does not have ${device} open`);
  const fd = addon().borrowDescriptor(pid, Number(theirs));
  if (fd < 0) throw new Error(`its descriptor could not be borrowed (${errnoName(fd)})`);
  const taken = await ask(fd, SET_CONTROL, { 0: id, [SET_CONTROL.value]: value }).finally(() =>
    closeSync(fd),
  );
  if (!taken) throw new Error(`${device} refused the control`);
}
