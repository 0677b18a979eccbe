import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { expect, test } from 'vitest';
import { COMMAND, connectPigpiod, words } from '../../../src/guard/outputs/pigpio/daemon-socket.ts';
import { onCleanup } from '../../support/cleanup.ts';
import { until } from '../../support/wait.ts';

test('a command that comes while the kernel has no room goes out behind the earlier ones', async () => {
  const script = Buffer.alloc(16 << 20, 'x');
  const chunks = [];
  const asked = [];
  let length = 0;
  const server = createServer((daemon) =>
    daemon
      .on('error', () => {})
      .on('data', (bytes) => {
        chunks.push(bytes);
        length += bytes.length;
        // Now the kernel has room again, while most of the script still waits in the stream.
        if (chunks.length === 8) asked.push(socket.ask(COMMAND.SERVO, 12, 1500));
      }),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanup(() => server.close());
  const socket = await connectPigpiod({ host: '127.0.0.1', port: (server.address() as AddressInfo).port });
  asked.push(socket.ask(COMMAND.PROC, 0, 0, script));

  const wanted = Buffer.concat([
    words(COMMAND.PROC, 0, 0, script.length),
    script,
    words(COMMAND.SERVO, 12, 1500, 0),
  ]);
  await until(() => length >= wanted.length, 'both commands');
  socket.end();
  await Promise.allSettled(asked);
  expect(Buffer.concat(chunks).equals(wanted)).toBe(true);
});
