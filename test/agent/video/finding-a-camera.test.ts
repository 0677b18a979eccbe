import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import {
  captureCommand,
  chooseInputFormat,
  encoderCommand,
} from '../../../src/agent/video/camera/commands.ts';
import { detectCamera } from '../../../src/agent/video/camera/detect.ts';
import { parseConfig } from '../../../src/config/parse.ts';
import { scratchDir } from '../../support/cleanup.ts';

const CODEC = { video10: ['bcm2835-codec-decode', 'bcm2835-codec', 0] };
const USB = { ...CODEC, video2: ['HD Webcam', 'uvcvideo', 1], video3: ['HD Webcam', 'uvcvideo', 0] };
const PI_4 = { ...USB, video0: ['unicam-image', 'unicam', 0] };
const PI_5 = { video0: ['rp1-cfe-csi2_ch0', 'rp1-cfe', 0] };

const videoConfig = (toml: string) => parseConfig(`[video]\n${toml}`, 'test.toml').video;

/** The command for this config on a made-up machine, or why there is none. */
function outcome(
  toml: string,
  nodes,
  programs: string[],
  { bench = false, chip = 'bcm2711', packages = [], step = undefined } = {},
) {
  const root = scratchDir();
  const write = (path: string, text: string) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text, { mode: 0o755 });
  };
  write('proc/device-tree/compatible', `raspberrypi,model-b\0brcm,${chip}\0`);
  for (const name of packages) write(`var/lib/dpkg/info/${name}.list`, '');
  for (const program of programs) write(`bin/${program}`, '');
  for (const [node, [name, driver, index]] of Object.entries<any>(nodes)) {
    const folder = `sys/class/video4linux/${node}`;
    write(`${folder}/name`, `${name}\n`);
    write(`${folder}/index`, `${index}\n`);
    mkdirSync(join(root, folder, 'device'));
    symlinkSync(`../drivers/${driver}`, join(root, folder, 'device/driver'));
  }
  const video = videoConfig(toml);
  const camera = detectCamera(video, bench, { root, path: join(root, 'bin') });
  if (camera.source === 'none') return camera.why;
  return (
    camera.source === 'v4l2' ? captureCommand(camera, video) : encoderCommand(camera, video, step)
  ).join(' ');
}

test("a Pi's own camera comes first, with the Pi 5's flags on a Pi 5 only", () => {
  const common =
    '-t 0 -n --width 1280 --height 720 --framerate 30 --bitrate 2000000 --profile baseline --intra 30 --inline --flush';
  expect(outcome('', PI_4, ['rpicam-vid', 'ffmpeg'])).toBe(`rpicam-vid ${common} -o -`);
  expect(outcome('', PI_5, ['rpicam-vid'], { chip: 'bcm2712' })).toBe(
    `rpicam-vid ${common} --low-latency --libav-format h264 --libav-video-codec-opts maxrate=2000000;bufsize=400000 -o -`,
  );
  expect(outcome('upside_down = true', PI_4, ['libcamera-vid'])).toBe(
    `libcamera-vid ${common} --rotation 180 -o -`,
  );
});

test('a USB camera is found by its capture node, and a codec is no camera', () => {
  expect(outcome('', USB, ['rpicam-vid', 'ffmpeg'])).toContain('-video_size 640x480 -i /dev/video3 ');
  expect(outcome('device = "/dev/video7"', PI_4, ['ffmpeg'])).toContain('-i /dev/video7 ');
  expect(outcome('', CODEC, ['rpicam-vid', 'ffmpeg'])).toBe('No camera was found.');
});

test('a missing program is named with its cure, and only bench mode makes up a picture', () => {
  expect(outcome('', USB, [])).toContain('apt install ffmpeg');
  expect(outcome('', PI_4, ['ffmpeg'])).toContain('apt install rpicam-apps');
  expect(outcome('', {}, ['ffmpeg'], { bench: true })).toContain('-filter_complex');
  expect(outcome('', {}, [], { bench: true })).toContain('Install ffmpeg');
  expect(outcome('source = "off"', PI_4, ['rpicam-vid'])).toContain('off');
});

test('ffmpeg accepts the v4l2 command as far as opening the device', () => {
  const device = join(scratchDir(), 'video0');
  const [program, ...args] = captureCommand(
    { source: 'v4l2', device },
    videoConfig('upside_down = true'),
    'mjpeg',
  );
  expect(() => execFileSync(program, args, { stdio: 'pipe' })).toThrow(`Cannot open video device ${device}`);
});

test.each([
  ['source = "command"', 'video.command: is missing'],
  ['command = ["cam"]', 'Add source = "command"'],
  ['source = "command"\ncommand = "cam --h264"', 'video.command'],
  ['source = "test"\ndevice = "/dev/video0"', 'video.device: is not used'],
  ['player = [""]', 'video.player: starts with an empty word'],
  ['width = 640', 'video.height: is missing'],
  ['width = 641\nheight = 480', '641 is odd'],
])('%j is refused', (toml, message) => {
  expect(() => videoConfig(toml)).toThrow(message);
});

test.each([
  [['rpicam-apps-lite', 'rpicam-apps-core'], 'bcm2712', 'sudo apt install rpicam-apps'],
  [['rpicam-apps-core:arm64'], 'bcm2712', 'sudo apt install rpicam-apps'],
  [['rpicam-apps-core', 'rpicam-apps-encoder'], 'bcm2712', '--low-latency'],
  [['rpicam-apps-lite', 'rpicam-apps'], 'bcm2712', '--low-latency'],
  [['rpicam-apps-lite'], 'bcm2711', '--bitrate'],
])('with %j on a %s, the outcome has "%s"', (packages, chip, words) => {
  expect(outcome('', PI_5, ['rpicam-vid'], { chip, packages })).toContain(words);
});

test('a smaller picture keeps its shape and the sensor’s mode', () => {
  expect(outcome('', PI_4, ['rpicam-vid'], { step: { kbps: 430, scale: 0.5 } })).toContain(
    '--width 640 --height 360 --framerate 30 --mode 1280:720 --bitrate 430000',
  );
});

test.each([
  [{ YUYV: 5, MJPG: 30 }, 'mjpeg'],
  [{ MJPG: 60, YUYV: 29.97 }, 'yuyv422'],
  [{ YUYV: 10, MJPG: 15 }, 'mjpeg'],
  [{ H264: 30, YUYV: 10 }, 'yuyv422'],
  [{}, undefined],
])('a webcam with %j at 720p is opened as %s', (rates, format) => {
  const size = { width: 1280, height: 720 };
  const modes = Object.entries(rates).map(([fourcc, fps]) => ({ fourcc, fps, ...size }));
  expect(chooseInputFormat(modes, size, 30)).toBe(format);
});
