import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { onCleanup } from '../../../support/cleanup.ts';
import { Client, makeOffer, postOffer } from '../../../support/client.ts';
import { speedingCar } from '../../../support/driving.ts';
import { limitDescriptors } from '../../../support/processes.ts';
import { start } from '../../../support/program.ts';
import { connectUv4l } from '../../../support/uv4l.ts';

async function offerAsWatcher(program) {
  const response = await postOffer(program, (await makeOffer()).sdp, program.watchToken);
  return [response.status, (await response.json()).error];
}

test('while webrtc.udp_port is taken, offers are refused and the drive goes on', async () => {
  const squatter = createSocket('udp4').bind(0, '127.0.0.1');
  const free = () => squatter[Symbol.asyncDispose]();
  onCleanup(free);
  await once(squatter, 'listening');
  const { port } = squatter.address();
  const program = await start({ config: `[webrtc]\nudp_port = ${port}` });
  await connectUv4l(program.socketPath).send('39');
  await program.untilWidths({ roll: 1510 });

  // More than there are places, to show that none stays taken.
  for (let i = 0; i < 9; i++)
    expect(await offerAsWatcher(program)).toEqual([503, expect.stringContaining(`UDP port ${port}`)]);
  await program.untilLog('change webrtc.udp_port');

  await free();
  await Client.connect(program, { token: program.watchToken });
  expect([program.state, program.widths.roll, program.all('ready').length]).toEqual(['armed', 1510, 1]);
});

test('with no descriptor left for a socket, an offer is refused and the drive goes on', async () => {
  const { program } = await speedingCar({ config: '[link]\ntimeout_ms = 5000\ndisarm_ms = 5000' });
  const { agent_pid: pid } = program.ready;
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onCleanup(() => agent.destroy());
  // Both go over one connection, which is opened while the agent can still accept it.
  const post = async (body: string) => {
    const headers = { authorization: `Bearer ${program.watchToken}`, 'content-type': 'application/sdp' };
    const sent = request(`${program.origin}/api/sessions`, { method: 'POST', headers, agent }).end(body);
    const [response] = await once(sent, 'response');
    return [response.statusCode, await text(response)];
  };
  const { sdp } = await makeOffer();
  await post('no offer');
  limitDescriptors(pid, 16);
  expect(await post(sdp)).toEqual([503, expect.stringContaining('cannot open a UDP port')]);
  limitDescriptors(pid, 1024);
  expect(await program.status()).toMatchObject({ state: 'armed', sessions: 1, channels: { throttle: 2000 } });
});
