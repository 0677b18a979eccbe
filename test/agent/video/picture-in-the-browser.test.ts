import { expect, test } from 'vitest';
import { arm } from '../../support/browser.ts';
import { cockpit, untilText } from '../../web/support.ts';
import { childrenOf, commandSource, ONE_KEYFRAME, SMALL } from './support.ts';

function pixels(page) {
  return page.evaluate(() => {
    const pen = document.createElement('canvas').getContext('2d');
    pen.drawImage(document.querySelector('#picture'), 0, 0, 32, 18);
    return pen.getImageData(0, 0, 32, 18).data.join();
  });
}

test('the picture moves, has a delay, and is flagged while it stands still', async () => {
  const { program, page, errors } = await cockpit('', { video: SMALL });
  await page.waitForSelector('[data-picture="live"]');
  expect(await page.$eval('#picture', (video) => [video.videoWidth, video.videoHeight])).toEqual([320, 180]);
  const first = await pixels(page);
  await expect.poll(async () => (await pixels(page)) === first).toBe(false);
  await expect.poll(async () => Number(await page.textContent('#delay'))).toBeLessThan(500);

  await arm(page);
  const { pid } = childrenOf(program).find(({ name }) => name === 'ffmpeg');
  process.kill(pid, 'SIGSTOP');
  await untilText(page, '[role="alert"]', 'Picture frozen');
  await page.keyboard.press('ArrowRight');
  await program.untilWidths({ roll: 1510 });
  process.kill(pid, 'SIGKILL');
  await page.waitForSelector('[data-picture="live"]');
  expect(errors).toEqual([]);
});

test('a page that joins long after the only keyframe decodes a four-slice stream', async () => {
  const command = ONE_KEYFRAME.replace(' -f h264', ' -slices 4 -f h264').split(' ');
  const { program, page } = await cockpit('', { video: commandSource(command) });
  const untilFrames = (on, frames: number) =>
    expect
      .poll(() => on.$eval('#picture', (video) => video.getVideoPlaybackQuality().totalVideoFrames))
      .toBeGreaterThan(frames);
  await untilFrames(page, 30);
  const late = await page.context().newPage();
  await late.goto(program.ready.watch_url);
  await late.waitForSelector('[data-picture="live"]');
  await untilFrames(late, 45);
});

test('a picture that moves but is old is flagged', async () => {
  const before = `
    const { requestVideoFrameCallback: request } = HTMLVideoElement.prototype;
    HTMLVideoElement.prototype.requestVideoFrameCallback = function (then) {
      request.call(this, (now, frame) => then(now, { ...frame, rtpTimestamp: frame.rtpTimestamp - 90_000 }));
    };`;
  const { page } = await cockpit('', { video: SMALL, before });
  await untilText(page, '[role="alert"]', 'Picture late');
});

test('with max_age_ms, a frozen picture closes the throttle and the page says so', async () => {
  const { program, page } = await cockpit('preset = "car"', { video: `${SMALL}max_age_ms = 1500` });
  await page.waitForSelector('[data-picture="live"]');
  await untilText(page, '#bitrate', 'bit/s');
  await arm(page);
  await page.keyboard.down('KeyW');
  await program.untilWidths({ throttle: 2000 });
  process.kill(childrenOf(program).find(({ name }) => name === 'ffmpeg').pid, 'SIGSTOP');
  await untilText(page, '#picture-alarm', 'No throttle without a picture');
  await program.untilWidths({ throttle: 1500 });
  await program.untilWidths({ throttle: 2000 });
  expect(program.state).toBe('armed');
});
