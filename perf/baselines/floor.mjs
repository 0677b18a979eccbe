// The floor: a bare node-datachannel receiver that only takes a timestamp. It prints its link, then each time.
// With "and-guard" it also sends ticks and wakes a second process, which is the floor for CPU use.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { PeerConnection } from 'node-datachannel';

const keep = [];
const wake = process.argv[2] === 'and-guard' && (await import('./second-process.mjs')).startSecondProcess();

const server = createServer(async (request, response) => {
  if (request.method !== 'POST') return response.end(readFileSync(new URL('page.html', import.meta.url)));
  const connection = new PeerConnection('floor', { iceServers: [], bindAddress: '127.0.0.1' });
  keep.push(connection);
  connection.onDataChannel((channel) => {
    keep.push(channel);
    channel.onMessage(wake || (() => console.log(Number(process.hrtime.bigint()) / 1e6)));
    if (wake) setInterval(() => channel.isOpen() && channel.sendMessage('tick'), 20);
  });
  connection.onGatheringStateChange(
    (state) => state === 'complete' && response.end(connection.localDescription().sdp),
  );
  connection.setRemoteDescription(await text(request), 'offer');
});

server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/`));
