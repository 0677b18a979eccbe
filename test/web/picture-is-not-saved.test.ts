import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { cockpit, untilText } from './support.ts';

test('a still and a recording are files that ffprobe decodes, also when the link ends in mid-recording', async () => {
  const video = '[video]\nsource = "test"\nwidth = 320\nheight = 180';
  const { program, page, errors } = await cockpit('', { video });
  const saved = async (action: () => Promise<unknown>) => {
    const [download] = await Promise.all([page.waitForEvent('download'), action()]);
    const args = '-v error -count_frames -show_entries stream=width,nb_read_frames -of json'.split(' ');
    const [stream] = JSON.parse(String(execFileSync('ffprobe', [...args, await download.path()]))).streams;
    return { name: download.suggestedFilename(), width: stream.width, frames: Number(stream.nb_read_frames) };
  };
  await page.waitForSelector('[data-picture="live"]');
  expect(await saved(() => page.click('#tool-still'))).toEqual({
    name: expect.stringMatching(/^flybridge-[\d-]{10}-\d{6}\.jpg$/),
    width: 320,
    frames: 1,
  });

  for (const end of [() => page.click('#tool-record'), () => program.stop()]) {
    await page.click('#tool-record');
    await untilText(page, '#recorded', '0:01');
    const { name, width, frames } = await saved(end);
    expect([name.split('.')[1], width, frames > 1]).toEqual(['webm', 320, true]);
  }
  await page.click('#tool-still');
  await untilText(page, '#notices', 'no picture');
  expect(errors).toEqual([]);
});
