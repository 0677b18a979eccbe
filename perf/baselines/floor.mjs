// The floor: a bare node-datachannel receiver that only takes a timestamp. It prints its link, then each key's time.
// With "and-guard" it sends ticks, and leaves the timestamp to a second process: the least that our design can cost.
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { PeerConnection } from 'node-datachannel';

const keep = [];
const wake = process.argv[2] === 'and-guard' && (await import('./second-process.mjs')).startSecondProcess();

function onKey(code) {
  if (code === '0') return;
  if (wake) wake();
  else console.log(Number(process.hrtime.bigint()) / 1e6);
}

const server = createServer(async (request, response) => {
  const connection = new PeerConnection('floor', { iceServers: [], bindAddress: '127.0.0.1' });
  keep.push(connection);
  connection.onDataChannel((channel) => {
    keep.push(channel);
    channel.onMessage(onKey);
    if (wake)
      setInterval(() => channel.isOpen() && channel.sendMessage('{"type":"tick","tick":0,"ack":0}'), 20);
  });
  connection.onGatheringStateChange(
    (state) => state === 'complete' && response.end(connection.localDescription().sdp),
  );
  connection.setRemoteDescription(await text(request), 'offer');
});

server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/`));
