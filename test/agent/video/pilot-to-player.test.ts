import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseRtp, Vp8Assembler } from '../../../src/agent/video/player/rtp.ts';
import { scratchDir } from '../../support/cleanup.ts';
import { sleep } from '../../support/wait.ts';
import { cockpit, untilText } from '../../web/support.ts';
import { childrenOf, SMALL } from './support.ts';

const FAKE_DEVICES = ['--use-fake-device-for-media-stream', '--use-fake-ui-for-media-stream'];

test("ffmpeg decodes the pilot's camera and microphone, and nobody else's", async () => {
  const file = join(scratchDir(), 'call.webm');
  const video = `${SMALL}player = ["sh", "-c", 'cat > "$0"', "${file}"]`;
  const { program, page, errors } = await cockpit('', { video, args: FAKE_DEVICES });
  const second = await page.context().newPage();
  await second.goto(program.ready.url);
  await untilText(second, '#pilot', 'Another pilot');
  await second.click('#tool-talk');
  await second.waitForSelector('#self');
  await sleep(1000);
  expect(existsSync(file)).toBe(false);
  await second.close();

  await page.click('#tool-talk');
  const clusters = () => readFileSync(file, 'latin1').split('\x1f\x43\xb6\x75').length;
  await program.until(() => existsSync(file) && clusters() > 200, 'about three seconds of the call');
  await page.waitForSelector('[data-picture="live"]');
  await page.click('#tool-talk');
  await program.until(() => !childrenOf(program).some(({ name }) => name === 'cat'), 'the player to end');

  const decode = (options: string) =>
    execFileSync('ffmpeg', `-v error -xerror -i - ${options} -`.split(' '), {
      input: readFileSync(file),
      maxBuffer: 1e8,
    });
  const colours = decode('-an -vsync passthrough -s 1x1 -pix_fmt rgb24 -f rawvideo');
  expect(colours.length / 3).toBeGreaterThan(10);
  // Chromium's fake camera is green, and its microphone beeps. As the camera stops, it may send a black frame.
  const [red, green, blue] = colours.subarray(3 * Math.floor(colours.length / 6));
  expect(green).toBeGreaterThan(red + blue);
  const sound = decode('-vn -ac 1 -ar 8000 -f u8');
  expect(sound.length).toBeGreaterThan(8000);
  expect(sound.some((sample) => sample > 132)).toBe(true);
  expect(errors).toEqual([]);
});

test('with no player configured, the page offers no way to send', async () => {
  const { page } = await cockpit('', { args: FAKE_DEVICES });
  expect(await page.isVisible('#tool-talk')).toBe(false);
});

test('after a lost packet no frame is passed on until a keyframe, and a cut packet is ignored', () => {
  const assembler = new Vp8Assembler();
  const KEY = '10' + '0000009d012a8002e001';
  const push = (sequence: number, payload: string, marker = true) => {
    const header = `80${marker ? 'e0' : '60'}${sequence.toString(16).padStart(4, '0')}${'00'.repeat(8)}`;
    return assembler.push(parseRtp(Buffer.from(header + payload, 'hex')));
  };
  expect(push(65_534, KEY).size).toEqual({ width: 640, height: 480 });
  push(65_535, '9080812301', false);
  expect(push(0, '8080812302').data).toEqual(Buffer.from([1, 2]));
  expect(push(2, '1001')).toBeUndefined();
  expect(push(3, '1001')).toBeUndefined();
  expect(push(4, KEY)).toBeDefined();
  expect(push(5, '1001')).toBeDefined();
  for (const cut of ['', '80', '90600001000000000000000000', '8f6000010000000000000000'])
    expect(parseRtp(Buffer.from(cut, 'hex'))).toBeUndefined();
});
