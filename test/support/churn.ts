import { Client } from './client.ts';
import { connectUv4l } from './uv4l.ts';

/** Connects and closes over WebRTC and UV4L, with ticks and telemetry in flight. */
export async function churn(program, cycles: number) {
  let started = 0;
  const worker = async () => {
    while (started < cycles) {
      started++;
      const client = await Client.connect(program);
      const uv4l = connectUv4l(program.socketPath);
      await uv4l.send('39');
      uv4l.close();
      client.close();
      await (await program.api(client.link.location, { method: 'DELETE' })).text();
    }
  };
  await Promise.all([worker(), worker(), worker(), worker()]);
  await program.until(async () => (await program.status()).sessions === 0, 'the sessions to end');
}
