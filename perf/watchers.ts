/** Usage: watchers.ts LINK COUNT. Watchers that take the video and send frames as a page does, but decode nothing. */
import { Video } from 'node-datachannel';
import { Client } from '../test/support/client.ts';
import { until } from '../test/support/wait.ts';

const [base, token] = process.argv[2].split('/#token=');
const agent = {
  api: (path, init) =>
    fetch(base + path, { ...init, headers: { ...init.headers, authorization: `Bearer ${token}` } }),
  until,
};

const tracks = [];
for (let i = 0; i < Number(process.argv[3]); i++) {
  let packets = 0;
  await Client.connect(agent, {
    prepare(connection) {
      const video = new Video('video', 'RecvOnly');
      video.addH264Codec(106);
      tracks.push(connection.addTrack(video));
      tracks.at(-1).onMessage(() => packets++);
    },
  });
  await until(() => packets > 10, 'video');
}
console.log('watching');
