import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Encoder } from '../../../src/agent/video/camera/encoder.ts';
import { Tuner } from '../../../src/agent/video/camera/tuner.ts';
import { parseConfig } from '../../../src/config/parse.ts';
import { CONTROLS } from '../../../src/system/v4l2.ts';
import { onCleanup, scratchDir } from '../../support/cleanup.ts';
import { until } from '../../support/wait.ts';

const videoOf = (toml = '') => parseConfig(`[video]\n${toml}`, 'test').video;

function tuned(camera, setControl = async () => {}) {
  const done = [];
  const log = { info() {}, warn: (text) => done.push(text) };
  const encoder = {
    camera,
    steady: true,
    run: undefined,
    replace: () => start('replace'),
    restart: () => start('restart'),
  };
  const tuner = new Tuner(videoOf(), encoder, log, (_pid, _device, id, value) => {
    done.push([id, value]);
    return setControl();
  });
  function start(how) {
    encoder.run = { step: tuner.ladder.step, pid: 1 };
    done.push(`${how} ${tuner.ladder.step.kbps}`);
  }
  encoder.run = { step: tuner.ladder.step, pid: 1 };
  return { tuner, done, encoder };
}

const PI_4 = { source: 'rpicam', softwareEncoder: false };

test('a Pi’s hardware encoder is told as it runs, and restarted only for a size that has stayed', () => {
  const { tuner, done } = tuned(PI_4);
  tuner.follow(9000, 0);
  for (const nowMs of [100, 14_999]) tuner.follow(600, nowMs);
  tuner.askForKeyframe(false, 15_000);
  tuner.askForKeyframe(false, 15_499);
  tuner.follow(600, 15_000);
  expect(done).toEqual([[CONTROLS.bitrate, 430_000], [CONTROLS.forceKeyframe, 1], 'restart 430']);
});

test('where its encoder cannot be reached, the camera is restarted instead, and the log says why', async () => {
  const { tuner, done } = tuned(PI_4, () => Promise.reject(new Error('EPERM')));
  tuner.follow(1600, 0);
  await until(() => done.length === 2, 'the warning');
  tuner.follow(1600, 100);
  expect(done.slice(1)).toEqual([expect.stringContaining('since EPERM'), 'restart 1200']);
});

test.each([
  [{ source: 'rpicam', softwareEncoder: true }, 9],
  [{ source: 'command' }, 0],
])('on a link that swings each second, %j is restarted %i times in two minutes', (camera, restarts) => {
  const { tuner, done } = tuned(camera);
  for (let second = 0; second < 120; second++) tuner.follow(second % 2 ? 9000 : 600, 1000 * second);
  expect(done).toHaveLength(restarts);
});

test('a USB camera stays open while its encoder is replaced, and the picture goes on at the new size', async () => {
  const dir = scratchDir();
  const real = String(execFileSync('sh', ['-c', 'command -v ffmpeg'])).trim();
  // The real ffmpeg, with a generated picture in place of the device.
  const script = `#!/bin/sh
    case "$*" in *v4l2*) echo opened >>${dir}/log; exec ${real} -v error -re -f lavfi -i testsrc=s=640x480:r=30 $(echo "$*" | sed 's/.* -s /-s /');; esac
    exec ${real} "$@"`;
  writeFileSync(join(dir, 'ffmpeg'), script, { mode: 0o755 });
  const { PATH } = process.env;
  process.env.PATH = `${dir}:${PATH}`;
  onCleanup(() => Object.assign(process.env, { PATH }));

  const [pictures, states] = [[], []];
  let step = { kbps: 2000, scale: 1 };
  const encoder = new Encoder(videoOf(), {
    detect: () => ({ source: 'v4l2', device: join(dir, 'video0') }),
    step: () => step,
    onPicture: (picture) => pictures.push(picture),
    onState: ({ state }) => states.push(state),
  });
  onCleanup(() => encoder.stop());
  encoder.want(true);
  await until(() => pictures.length > 5, 'pictures');
  step = { kbps: 250, scale: 0.5 };
  encoder.replace();
  await until(() => encoder.run.step === step, 'the new encoder');
  const atChange = pictures.length;
  await until(() => pictures.length > atChange + 5, 'more pictures');

  const input = Buffer.concat(
    pictures.flatMap(({ nals }) => nals.flatMap((nal) => [Buffer.from([0, 0, 1]), nal])),
  );
  const widths = execFileSync(
    'ffprobe',
    '-v error -show_entries frame=width -of csv=p=0 -f h264 -'.split(' '),
    { input },
  );
  expect([...new Set(String(widths).match(/\d+/g))]).toEqual(['640', '320']);
  expect([readFileSync(join(dir, 'log'), 'utf8'), new Set(states)]).toEqual([
    'opened\n',
    new Set(['running']),
  ]);
});

test('a second encoder that failed to start is tried again, after a while', () => {
  const { tuner, done, encoder } = tuned({ source: 'test' });
  const first = encoder.run;
  for (const nowMs of [0, 4999, 5000]) {
    tuner.follow(600, nowMs);
    encoder.run = first;
  }
  expect(done).toEqual(['replace 430', 'replace 430']);
});
