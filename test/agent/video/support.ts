import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Track, Video } from 'node-datachannel';
import { onCleanup, scratchDir } from '../../support/cleanup.ts';
import { openChannel } from '../../support/client.ts';
import { isRunning } from '../../support/processes.ts';

export const SMALL = '[video]\nsource = "test"\nwidth = 320\nheight = 180\n';
const X264 = '-c:v libx264 -preset ultrafast -tune zerolatency -pix_fmt yuv420p';
/** A camera that sends SPS, PPS and a keyframe once, and never again. */
export const ONE_KEYFRAME = `ffmpeg -v error -re -f lavfi -i testsrc=s=320x180:r=30 ${X264} -g 100000 -f h264 -`;

export function commandSource(command: string[]) {
  return `[video]\nsource = "command"\ncommand = ${JSON.stringify(command)}\n`;
}

/** Real H.264, and its frames as ffprobe cuts them. */
export function clip(options: string) {
  const file = join(scratchDir(), 'clip.h264');
  execFileSync('ffmpeg', [
    ...`-v error -f lavfi -i testsrc2=s=320x180:r=30 ${X264} ${options}`.split(' '),
    file,
  ]);
  const packets = execFileSync('ffprobe', [
    ...'-v error -show_entries packet=pos -of csv=p=0'.split(' '),
    file,
  ]);
  const starts = String(packets).match(/\d+/g).map(Number);
  const bytes = readFileSync(file);
  return { file, bytes, frames: starts.map((at, i) => bytes.subarray(at, starts[i + 1])) };
}

/** Everything else that runs in the agent's session. */
export function childrenOf({ ready: { agent_pid } }) {
  return readdirSync('/proc').flatMap((entry) => {
    try {
      const [, name, rest] = /\((.*)\) (.*)/.exec(readFileSync(`/proc/${entry}/stat`, 'utf8'));
      const fields = rest.split(' ').map(Number);
      const pid = Number(entry);
      const ours = fields[3] === agent_pid && pid !== agent_pid && isRunning(pid);
      return ours ? [{ pid, name, nice: fields[16] }] : [];
    } catch {
      return [];
    }
  });
}

/** Carries a session's UDP on loopback, and can lose a video packet. SRTP would hide the repeat of one that came. */
export async function lossyRelay() {
  const socket = createSocket('udp4');
  await new Promise<void>((resolve) => socket.bind(0, '127.0.0.1', resolve));
  onCleanup(() => socket.close());
  const ports = { agent: 0, viewer: 0 };
  let losing = false;
  socket.on('message', (packet, { port }) => {
    if (port !== ports.agent) ports.viewer = port;
    if (losing && packet[0] >> 6 === 2 && (packet[1] & 0x7f) === 106) losing = false;
    else socket.send(packet, port === ports.agent ? ports.viewer : ports.agent, '127.0.0.1');
  });
  return {
    loseOne: () => {
      losing = true;
    },
    answer: (sdp: string) =>
      sdp.replace(/(\d+) typ host/, (_, port) => {
        ports.agent = Number(port);
        return `${socket.address().port} typ host`;
      }),
  };
}

/** A viewer that keeps the RTP packets as they come. */
export async function rawViewer(program, describe = (video) => video.addH264Codec(106), relay?) {
  const packets: Buffer[] = [];
  let track: Track;
  const prepare = (connection) => {
    const video = new Video('0', 'RecvOnly');
    describe(video);
    track = connection.addTrack(video);
    track.onClosed(() => track);
    track.onMessage((packet) => (packet[1] < 200 || packet[1] > 207) && packets.push(packet));
    onCleanup(() => track.close());
  };
  const link = await openChannel(program, { label: 'uv4l', prepare, editAnswer: relay?.answer });
  const { answer, channel } = link;
  const leave = async () => {
    await program.api(link.location, { method: 'DELETE' });
    track.close();
    link.close();
  };
  const untilPackets = (more: number) => {
    const wanted = packets.length + more;
    return program.until(() => packets.length >= wanted, `${more} more packets`);
  };
  return { answer, packets, track, channel, leave, untilPackets };
}
