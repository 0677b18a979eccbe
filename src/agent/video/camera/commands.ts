/** The command lines that make each source's H.264. */
import type { VideoConfig } from '../../../config/sections/video.ts';
import type { CaptureMode } from '../../../system/v4l2.ts';
import type { Camera } from './detect.ts';
import type { Step } from './ladder.ts';
import { testPicture } from './test-picture.ts';

export type Source = Exclude<Camera, { source: 'none' }>;

export interface Size {
  width: number;
  height: number;
}

const DEFAULT_SIZES = { rpicam: [1280, 720], v4l2: [640, 480], test: [960, 540], command: [0, 0] } as const;
const FFMPEG = 'ffmpeg -nostdin -hide_banner -loglevel error';
/** ffmpeg's names for what webcams give, the cheapest to decode first. */
const INPUT_FORMATS = {
  YU12: 'yuv420p',
  NV12: 'nv12',
  YUYV: 'yuyv422',
  UYVY: 'uyvy422',
  MJPG: 'mjpeg',
  JPEG: 'mjpeg',
};

function words(text: string): string[] {
  return text.split(' ');
}

export function fullSize({ source }: Source, video: VideoConfig): Size {
  const [width, height] = DEFAULT_SIZES[source];
  return { width: video.width ?? width, height: video.height ?? height };
}

/** Sizes go in steps of 16 and 2, which every encoder takes. */
function scaled(full: Size, scale: number): Size {
  const width = Math.max(160, 16 * Math.round((full.width * scale) / 16));
  return scale === 1 ? full : { width, height: 2 * Math.round((width * full.height) / full.width / 2) };
}

/** Raw video over USB 2 manages only a few frames a second at 720p, where MJPEG manages 30. */
export function chooseInputFormat(
  modes: readonly CaptureMode[],
  size: Size,
  fps: number,
): string | undefined {
  const known = Object.entries(INPUT_FORMATS).flatMap(([fourcc, name]) =>
    modes.filter((mode) => mode.fourcc === fourcc).map((mode) => ({ ...mode, name })),
  );
  // 29.97 counts as 30.
  const shortfall = (mode: CaptureMode): number => Math.max(0, fps - Math.round(mode.fps));
  const misfit = ({ width, height }: Size): number => Math.abs(width * height - size.width * size.height);
  return known.sort((a, b) => shortfall(a) - shortfall(b) || misfit(a) - misfit(b))[0]?.name;
}

/** Writes a USB camera's frames as yuv420p of the full size. It keeps the camera while encoders come and go. */
export function captureCommand(
  camera: Source & { source: 'v4l2' },
  video: VideoConfig,
  inputFormat?: string,
): string[] {
  const { width, height } = fullSize(camera, video);
  return [
    ...words(`${FFMPEG} -fflags nobuffer -f v4l2`),
    ...(inputFormat ? ['-input_format', inputFormat] : []),
    ...words(`-framerate ${video.fps} -video_size ${width}x${height} -i`),
    camera.device,
    ...(video.upside_down ? words('-vf hflip,vflip') : []),
    ...words(`-s ${width}x${height} -pix_fmt yuv420p -vsync passthrough -flush_packets 1 -f rawvideo -`),
  ];
}

/** A small rate buffer keeps a keyframe from filling the link that the controls share. */
function bufferKbit(kbps: number): number {
  return Math.round(kbps / 5);
}

function x264(input: string[], fps: number, kbps: number): string[] {
  return [
    ...words(FFMPEG),
    ...input,
    ...words('-an -c:v libx264 -preset ultrafast -tune zerolatency -profile:v baseline -pix_fmt yuv420p'),
    ...words(`-g ${fps} -b:v ${kbps}k -maxrate ${kbps}k -bufsize ${bufferKbit(kbps)}k`),
    ...words('-flush_packets 1 -f h264 -'),
  ];
}

export function encoderCommand(
  camera: Source,
  video: VideoConfig,
  { kbps, scale }: Step = { kbps: video.bitrate_kbps, scale: 1 },
): string[] {
  if (camera.source === 'command') return camera.command;
  const full = fullSize(camera, video);
  const { width, height } = scaled(full, scale);
  const { fps } = video;
  switch (camera.source) {
    case 'test':
      return x264(['-filter_complex', testPicture(width, height, fps)], fps, kbps);
    case 'v4l2': {
      const raw = `-probesize 32 -f rawvideo -pix_fmt yuv420p -video_size ${full.width}x${full.height} -framerate ${fps}`;
      return x264(words(`${raw} -i - -s ${width}x${height} -sws_flags fast_bilinear`), fps, kbps);
    }
    case 'rpicam':
      return [
        camera.program,
        ...words(`-t 0 -n --width ${width} --height ${height} --framerate ${fps}`),
        // A smaller size could pick another sensor mode, and with it another field of view.
        ...(scale === 1 ? [] : words(`--mode ${full.width}:${full.height}`)),
        ...words(`--bitrate ${kbps * 1000} --profile baseline --intra ${fps} --inline --flush`),
        ...(video.upside_down ? words('--rotation 180') : []),
        // Without --low-latency x264 may make B-frames, which browsers reject. --bitrate alone sets no rate buffer.
        ...(camera.softwareEncoder
          ? words(
              `--low-latency --libav-format h264 --libav-video-codec-opts maxrate=${kbps * 1000};bufsize=${bufferKbit(kbps) * 1000}`,
            )
          : []),
        ...words('-o -'),
      ];
  }
}
