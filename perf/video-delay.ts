/** The time from an encoder's write to the decoded frame in Chromium, through the real agent and page. */
import { execFileSync } from 'node:child_process';
import { constants, openSync, readFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { nowMs } from '../src/system/clock.ts';
import { openPage } from '../test/support/browser.ts';
import { onCleanup, scratchDir } from '../test/support/cleanup.ts';
import { start } from '../test/support/program.ts';
import { until } from '../test/support/wait.ts';

const FPS = 30;
const CLIP_FRAMES = 120;
const WARM_UP_FRAMES = 60;

/** 720p at 2 Mbit/s. Two grey squares in each frame's corner spell its number in base 12. */
function encodeClip(dir: string) {
  const file = join(dir, 'clip.h264');
  const number = `color=s=64x32:r=${FPS},format=yuv420p,geq=lum='24+18*if(lt(X,32),floor(N/12),mod(N,12))':cb=128:cr=128`;
  const options = `-frames:v ${CLIP_FRAMES} -c:v libx264 -preset ultrafast -tune zerolatency -g ${FPS} -b:v 2M -maxrate 2M -bufsize 500k`;
  const graph = `testsrc2=s=1280x720:r=${FPS}[a];${number}[b];[a][b]overlay`;
  execFileSync('ffmpeg', ['-v', 'error', '-filter_complex', graph, ...options.split(' '), file]);
  const packets = execFileSync('ffprobe', [
    ...'-v error -show_entries packet=pos -of csv=p=0'.split(' '),
    file,
  ]);
  const starts = String(packets).match(/\d+/g).map(Number);
  const clip = readFileSync(file);
  return starts.map((at, i) => clip.subarray(at, starts[i + 1]));
}

/** Runs in the page: notes when each frame leaves the decoder, and reads its number. */
const WATCH = `(async () => {
  window.decoded = [];
  const [track] = document.querySelector('#picture').srcObject.getVideoTracks();
  const reader = new MediaStreamTrackProcessor({ track, maxBufferSize: 8 }).readable.getReader();
  const pixels = new Uint8Array(64 * 32 * 4);
  for (;;) {
    const { value: frame } = await reader.read();
    const atMs = performance.now();
    await frame.copyTo(pixels, { rect: { x: 0, y: 0, width: 64, height: 32 } });
    frame.close();
    const digit = (x) => Math.round((pixels[16 * 64 + x] - 24) / 18);
    decoded.push({ atMs, number: digit(16) * 12 + digit(48) });
  }
})(), 0`;

/** Our clock less the page's, from the quickest of many round trips. */
async function clockOffsetMs(page) {
  const trips = [];
  for (let i = 0; i < 50; i++) {
    const beforeMs = nowMs();
    const pageMs = await page.evaluate('performance.now()');
    const tookMs = nowMs() - beforeMs;
    trips.push({ tookMs, offsetMs: beforeMs + tookMs / 2 - pageMs });
  }
  return trips.sort((a, b) => a.tookMs - b.tookMs)[0].offsetMs;
}

/** Returns one delay in ms for each of `frames` decoded frames. The caller runs `cleanUp()` afterwards. */
export async function measureVideoDelay(frames = 300): Promise<number[]> {
  const dir = scratchDir();
  const clip = encodeClip(dir);
  const fifo = join(dir, 'camera');
  execFileSync('mkfifo', ['-m', '666', fifo]);
  const camera = new Socket({ fd: openSync(fifo, constants.O_RDWR), readable: false });
  const program = await start({ config: `[video]\nsource = "command"\ncommand = ["cat", "${fifo}"]` });
  const page = await openPage(program.ready.url);
  const offsetMs = await clockOffsetMs(page);
  await page.evaluate(WATCH);

  const writtenAtMs = [];
  const timer = setInterval(() => {
    camera.write(clip[(writtenAtMs.push(nowMs()) - 1) % CLIP_FRAMES]);
  }, 1000 / FPS);
  const stop = () => {
    clearInterval(timer);
    camera.destroy();
  };
  onCleanup(stop);
  const wanted = WARM_UP_FRAMES + frames;
  const limitMs = (3000 * wanted) / FPS;
  await until(() => writtenAtMs.length > wanted, 'the clip to be played', limitMs);
  await until(() => page.evaluate(`decoded.length >= ${wanted}`), 'the frames to be decoded', limitMs);
  stop();

  const decoded: { atMs: number; number: number }[] = await page.evaluate('decoded');
  if (new Set(decoded.map(({ number }) => number)).size < CLIP_FRAMES)
    throw new Error("The frames' numbers could not be read.");
  return decoded.slice(WARM_UP_FRAMES, wanted).map(({ atMs, number }) => {
    const written = writtenAtMs.findLast((ms, i) => i % CLIP_FRAMES === number && ms < atMs + offsetMs);
    if (written === undefined) throw new Error(`Frame ${number} was decoded but never written.`);
    return atMs + offsetMs - written;
  });
}
