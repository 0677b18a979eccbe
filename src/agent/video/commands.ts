/** The command line that makes each source's H.264. */
import type { VideoConfig } from '../../config/sections/video.ts';
import type { Camera } from './detect.ts';
import { testPicture } from './test-picture.ts';

const DEFAULT_SIZES = { rpicam: [1280, 720], v4l2: [640, 480], test: [960, 540] } as const;

function words(text: string): string[] {
  return text.split(' ');
}

function ffmpeg(input: string[], { fps, bitrate_kbps: kbps }: VideoConfig): string[] {
  return [
    ...words('ffmpeg -nostdin -hide_banner -loglevel error'),
    ...input,
    ...words('-an -c:v libx264 -preset ultrafast -tune zerolatency -profile:v baseline -pix_fmt yuv420p'),
    // A small rate buffer keeps a keyframe from filling the link that the controls share.
    ...words(`-g ${fps} -b:v ${kbps}k -maxrate ${kbps}k -bufsize ${Math.round(kbps / 4)}k`),
    ...words('-flush_packets 1 -f h264 -'),
  ];
}

export function encoderCommand(camera: Exclude<Camera, { source: 'none' }>, video: VideoConfig): string[] {
  if (camera.source === 'command') return camera.command;
  const [defaultWidth, defaultHeight] = DEFAULT_SIZES[camera.source];
  const { width = defaultWidth, height = defaultHeight, fps, upside_down } = video;
  switch (camera.source) {
    case 'test':
      return ffmpeg(['-filter_complex', testPicture(width, height, fps)], video);
    case 'v4l2': {
      const format = words(`-fflags nobuffer -f v4l2 -framerate ${fps} -video_size ${width}x${height}`);
      return ffmpeg([...format, '-i', camera.device, ...(upside_down ? ['-vf', 'hflip,vflip'] : [])], video);
    }
    case 'rpicam':
      return [
        camera.program,
        ...words(`-t 0 -n --width ${width} --height ${height} --framerate ${fps}`),
        ...words(`--bitrate ${video.bitrate_kbps * 1000} --profile baseline --intra ${fps} --inline --flush`),
        ...(upside_down ? words('--rotation 180') : []),
        // Without --low-latency x264 may make B-frames, which browsers reject.
        ...(camera.softwareEncoder ? words('--low-latency --libav-format h264') : []),
        ...words('-o -'),
      ];
  }
}
