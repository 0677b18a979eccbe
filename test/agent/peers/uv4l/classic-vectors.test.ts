import { expect, test } from 'vitest';
import vectors from '../../../fixtures/classic-vectors.json';
import { start } from '../../../support/program.ts';
import { connectUv4l } from '../../../support/uv4l.ts';

const PINS = { roll: 13, pitch: 14, yaw: 15 };

function writesOf(outputs) {
  let before = { roll: 0, pitch: 0, yaw: 0 };
  return outputs.flatMap(({ channels }) => {
    const changed = Object.keys(PINS).filter((name) => channels[name] !== before[name]);
    before = channels;
    return changed.map((name) => [PINS[name], channels[name]]);
  });
}

test.each(vectors)('$name gives the classic script’s writes and echoes', async ({ messages, writes }) => {
  const program = await start();
  const uv4l = connectUv4l(program.socketPath);
  for (const message of messages) {
    await uv4l.send(message);
    expect((await uv4l.receive()).toString()).toBe(message);
  }
  uv4l.close();
  await program.untilWidths({ roll: 0 });
  expect(writesOf(program.all('output'))).toEqual(writes);
});

test('all of them, sent back to back on one connection after another with no echo read', async () => {
  const program = await start();
  for (const { messages } of vectors) {
    const uv4l = connectUv4l(program.socketPath);
    await uv4l.send(...messages);
    uv4l.close();
  }
  const closings = () => program.all('output').filter(({ channels }) => channels.roll === 0);
  await program.until(() => closings().length === vectors.length, 'every connection to end');
  expect(writesOf(program.all('output'))).toEqual(vectors.flatMap(({ writes }) => writes));
});
