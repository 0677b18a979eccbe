/** Which camera there is. It only reads sysfs and looks along PATH, so it is quick and opens no camera. */
import { accessSync, constants, existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import type { VideoConfig } from '../../../config/sections/video.ts';

export type Camera =
  | { source: 'rpicam'; program: string; softwareEncoder: boolean }
  | { source: 'v4l2'; device: string }
  | { source: 'test' }
  | { source: 'command'; command: string[] }
  /** `fault` is set when the user has a camera or asked for one, and so will want to hear why. */
  | { source: 'none'; why: string; fault: boolean };

export interface Machine {
  /** The folder that holds sys/ and proc/. */
  root: string;
  path: string;
}

interface VideoNode {
  device: string;
  name: string;
  driver: string;
  index: string;
}

function orElse<T>(fallback: T, read: () => T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}

function isInstalled(program: string, { path }: Machine): boolean {
  const canRun = (file: string): boolean => {
    accessSync(file, constants.X_OK);
    return true;
  };
  return path.split(delimiter).some((folder) => orElse(false, () => canRun(join(folder, program))));
}

function text(...path: string[]): string {
  return orElse('', () => readFileSync(join(...path), 'utf8').trim());
}

function videoNodes({ root }: Machine): VideoNode[] {
  const folder = join(root, 'sys/class/video4linux');
  return orElse([], () => readdirSync(folder))
    .filter((node) => /^video\d+$/.test(node))
    .sort((a, b) => Number(a.slice(5)) - Number(b.slice(5)))
    .map((node) => ({
      device: `/dev/${node}`,
      name: text(folder, node, 'name'),
      driver: basename(orElse('', () => readlinkSync(join(folder, node, 'device/driver')))),
      index: text(folder, node, 'index'),
    }));
}

function missing(program: string, debianPackage: string): Camera {
  const why = `${program} is not installed. Run "sudo apt install ${debianPackage}".`;
  return { source: 'none', why, fault: true };
}

/** Only Lite's packages are known to lack it. A build of the user's own is left to speak for itself. */
function lacksEncoder(machine: Machine): boolean {
  const has = (name: string): boolean =>
    ['', ':arm64'].some((suffix) =>
      existsSync(join(machine.root, `var/lib/dpkg/info/${name}${suffix}.list`)),
    );
  const ownBuild = isInstalled('rpicam-vid', { ...machine, path: join(machine.root, 'usr/local/bin') });
  return (
    (has('rpicam-apps-lite') || has('rpicam-apps-core')) &&
    !has('rpicam-apps') &&
    !has('rpicam-apps-encoder') &&
    !ownBuild
  );
}

function rpicam(machine: Machine): Camera {
  const program = ['rpicam-vid', 'libcamera-vid'].find((name) => isInstalled(name, machine));
  if (!program) return missing('rpicam-vid', 'rpicam-apps');
  // The Pi 5's BCM2712 has no H.264 encoder.
  const softwareEncoder = text(machine.root, 'proc/device-tree/compatible').includes('bcm2712');
  if (softwareEncoder && lacksEncoder(machine)) {
    const why =
      'This Pi 5 has no H.264 encoder, since Lite leaves it out. Run "sudo apt install rpicam-apps".';
    return { source: 'none', why, fault: true };
  }
  return { source: 'rpicam', program, softwareEncoder };
}

function throughFfmpeg(camera: Camera, machine: Machine): Camera {
  return isInstalled('ffmpeg', machine) ? camera : missing('ffmpeg', 'ffmpeg');
}

/** What `video` comes to on this machine, now. */
export function detectCamera(
  video: Pick<VideoConfig, 'source' | 'device' | 'command'>,
  bench = false,
  machine: Machine = { root: '/', path: process.env.PATH ?? '' },
): Camera {
  const { source } = video;
  if (source === 'off') return { source: 'none', why: 'Video is off in the config.', fault: false };
  if (source === 'command') return { source, command: video.command ?? [] };
  if (source === 'rpicam') return rpicam(machine);
  if (source === 'test') return throughFfmpeg({ source }, machine);
  if (video.device) return throughFfmpeg({ source: 'v4l2', device: video.device }, machine);
  if (source === 'auto' && bench && isInstalled('ffmpeg', machine)) return { source: 'test' };

  const nodes = videoNodes(machine);
  // A Pi always has nodes for its codec and ISP. Its CSI receiver gets some only once a sensor has answered.
  if (source === 'auto' && nodes.some(({ name }) => /^(unicam|rp1-cfe)/.test(name))) return rpicam(machine);
  // A USB camera's second node carries metadata.
  const usb = nodes.find(({ driver, index }) => driver === 'uvcvideo' && index === '0');
  if (usb || source === 'v4l2')
    return throughFfmpeg({ source: 'v4l2', device: usb?.device ?? '/dev/video0' }, machine);
  const why = bench ? 'No camera was found. Install ffmpeg for a test picture.' : 'No camera was found.';
  return { source: 'none', why, fault: false };
}
