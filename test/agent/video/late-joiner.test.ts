import { expect, test } from 'vitest';
import { PLAYOUT_DELAY } from '../../../src/agent/video/offer.ts';
import { parseRtp } from '../../../src/agent/video/player/rtp.ts';
import { start } from '../../support/program.ts';
import { childrenOf, commandSource, lossyRelay, ONE_KEYFRAME, rawViewer, SMALL } from './support.ts';

function nalType({ payload }) {
  const type = payload[0] & 0x1f;
  return type === 28 ? payload[1] & 0x1f : type;
}

test("a viewer that joins 3 s after the only keyframe gets SPS, PPS and it first, on the offer's payload type", async () => {
  const program = await start({ config: commandSource(ONE_KEYFRAME.split(' ')) });
  const first = await rawViewer(program, (video) => video.addH264Codec(96));
  await program.until(() => first.packets.filter((packet) => packet[1] & 0x80).length > 90, '90 frames');

  const late = await rawViewer(program, (video) => {
    video.addVP8Codec(96);
    video.addH264Codec(104, 'packetization-mode=0;profile-level-id=42e01f');
    video.addH264Codec(105, 'packetization-mode=1;profile-level-id=64001f');
    video.addH264Codec(106, 'packetization-mode=1;profile-level-id=42e01f');
    video.parseSdpLine(`a=extmap:6 ${PLAYOUT_DELAY}`);
  });
  await late.untilPackets(120);
  expect(late.answer).toMatch(/^m=video \d+ \S+ 106\r$/m);
  expect(late.answer).toContain('a=fmtp:106 profile-level-id=42e01f');
  expect(late.answer).toContain(`a=extmap:6 ${PLAYOUT_DELAY}`);
  const packets = late.packets.map(parseRtp);
  expect(packets.slice(0, 3).map(nalType)).toEqual([7, 8, 5]);
  expect(new Set(packets.map(({ payloadType }) => payloadType))).toEqual(new Set([106]));
  // Extension 6: a playout delay of at least 0 and at most 0.
  expect(late.packets[0].toString('hex', 12, 20)).toBe('bede000162000000');
  // The marker is on the last packet of each timestamp, and on no other.
  for (const [i, next] of packets.slice(1).entries())
    expect(packets[i].marker).toBe(next.timestamp !== packets[i].timestamp);
  expect(childrenOf(program).filter(({ name }) => name === 'ffmpeg')).toHaveLength(1);
});

test('a packet that is lost on the way is sent again when asked for', async () => {
  const program = await start({ config: SMALL });
  const relay = await lossyRelay();
  const { packets, track, untilPackets } = await rawViewer(program, undefined, relay);
  await untilPackets(1);
  relay.loseOne();
  const sequences = () => packets.map((packet) => packet.readUInt16BE(2));
  const beforeGap = await program.until(
    () =>
      packets.find(
        (packet, i) => packets[i + 1] && ((sequences()[i + 1] - packet.readUInt16BE(2)) & 0xffff) === 2,
      ),
    'the gap',
  );
  const lost = (beforeGap.readUInt16BE(2) + 1) % 65_536;
  expect(sequences()).not.toContain(lost);

  const nack = Buffer.from('81cd0003000000010000000000000000', 'hex');
  beforeGap.copy(nack, 8, 8, 12);
  nack.writeUInt16BE(lost, 12);
  track.sendMessageBinary(nack);
  await program.until(() => sequences().includes(lost), 'the lost packet');
});

test('a client that offers video without H.264 steers, and starts no encoder', async () => {
  const program = await start({ config: SMALL });
  const { channel } = await rawViewer(program, (video) => video.addVP8Codec(96));
  await program.untilState('armed');
  channel.sendMessage('39');
  await program.untilWidths({ roll: 1510 });
  expect(childrenOf(program)).toEqual([]);
});

test('a PLI is answered from the last keyframe, even by a camera that will make no other', async () => {
  const program = await start({ config: commandSource(ONE_KEYFRAME.split(' ')) });
  const { packets, track, untilPackets } = await rawViewer(program);
  await untilPackets(30);
  const pli = Buffer.from('81ce00020000000100000000', 'hex');
  packets[0].copy(pli, 8, 8, 12);
  track.sendMessageBinary(pli);
  const keyframes = () => packets.map(parseRtp).filter((packet) => nalType(packet) === 7);
  await program.until(() => keyframes().length === 2, 'the keyframe again');
  expect((keyframes()[1].timestamp - keyframes()[0].timestamp) | 0).toBeGreaterThan(0);
});
