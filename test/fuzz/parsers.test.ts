import fc from 'fast-check';
import { stringify } from 'smol-toml';
import { expect, test } from 'vitest';
import { parsePeerMessage, parsePlainMessage } from '../../src/agent/peers/parse.ts';
import { keepCandidates } from '../../src/agent/peers/webrtc/sdp.ts';
import { chooseH264, extensionId, mediaSections, PLAYOUT_DELAY } from '../../src/agent/video/offer.ts';
import { parseRtp, Vp8Assembler } from '../../src/agent/video/player/rtp.ts';
import { decodeText } from '../../src/config/decode.ts';
import { parseConfig } from '../../src/config/parse.ts';
import { jsonSchema } from '../../src/config/schema.ts';
import { readableLog } from '../../src/guard/console/log-format.ts';
import { KEY_CODES } from '../../src/protocol/keys.ts';
import { UsageError } from '../../src/system/errors.ts';
import { armed, CAR } from '../control/rig.ts';
import { makeOffer, postOffer } from '../support/client.ts';
import { start } from '../support/program.ts';

const SEED = 20_000;
const nasty = fc.constantFrom('__proto__', 'constructor', '1e999', '-0', '\0', '\r\n', 'null', '"', '{', '[');

/** A good message with a few stretches replaced, which reaches much deeper than noise does. */
function damaged(text) {
  const edit = fc.tuple(
    fc.nat(text.length),
    fc.nat(6),
    fc.oneof(nasty, fc.string({ maxLength: 3 }), fc.nat().map(String)),
  );
  return fc
    .array(edit, { maxLength: 3 })
    .map((edits) =>
      edits.reduce((now, [at, length, put]) => now.slice(0, at) + put + now.slice(at + length), text),
    );
}

test('a plain message is junk or known keys', () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.json(),
    damaged('39'),
    damaged('{"keycodes":[103,42]}'),
  );
  const known = (message) => (parsePlainMessage(message) ?? []).every((key) => KEY_CODES.includes(key));
  fc.assert(fc.property(text, known), { seed: SEED, numRuns: 10_000 });
});

test('no frame that the parser lets through takes a width out of its limits', () => {
  const frame =
    '{"type":"frame","seq":9,"tick":1000,"held":["KeyW"],"presses":{"KeyA":2},"axes":{"right_x":0.5},"levers":["left_y"]}';
  const { rig } = armed(`${CAR}[channels.steering]\nmode = "step"`);
  const armedState = rig.state;
  let passed = 0;
  const withinLimits = (text) => {
    const message = parsePeerMessage(text);
    if (!message) return true;
    passed++;
    rig.state = armedState;
    rig.send({ type: 'frame', peer: 1, frame: message });
    return rig.state.exactUs.every((us) => us >= 1000 && us <= 2000);
  };
  fc.assert(fc.property(fc.oneof(damaged(frame), fc.json()), withinLimits), { seed: SEED, numRuns: 10_000 });
  expect(passed).toBeGreaterThan(1000);
});

test('any file is a config or a config error', () => {
  const names = [...JSON.stringify(jsonSchema()).matchAll(/"(\w+)":\{/g)].map((match) => match[1]);
  const key = fc.oneof({ arbitrary: fc.constantFrom(...names, 'roll', 'throttle'), weight: 9 }, nasty);
  const leaf = fc.oneof(
    fc.integer({ min: -1, max: 3000 }),
    fc.boolean(),
    fc.constantFrom('off', 'switch', 'tank', 'KeyA'),
    nasty,
  );
  const table = (value) => fc.dictionary(key, value, { maxKeys: 3 });
  const value = fc.oneof(
    leaf,
    fc.array(leaf, { maxLength: 3 }),
    table(leaf),
    fc.array(table(leaf), { maxLength: 2 }),
  );
  const tables = fc.oneof(
    table(table(value)),
    fc.record({ channels: table(table(value)), webrtc: fc.record({ ice_servers: value }) }),
  );
  const file = fc.oneof(
    fc.uint8Array(),
    tables.map(stringify),
    damaged('preset = "tank"\n[channels.left]\nmix = { throttle = 1 }\n'),
  );
  const handled = (bytes) => {
    try {
      return parseConfig(decodeText(Buffer.from(bytes)), 'fuzz').vehicle.channels.length > 0;
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return error.message.startsWith('fuzz: ');
    }
  };
  fc.assert(fc.property(file, handled), { seed: SEED, numRuns: 600 });
});

test('no line of the agent’s log reaches a terminal with a control character', () => {
  const line = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.json(),
    fc.jsonValue().map((msg) => JSON.stringify({ level: 30, msg })),
    damaged('{"level":40,"msg":"a\\u001b[2J"}'),
    fc.constant('{"msg":{"toString":1},"level":{"toString":1}}'),
  );
  fc.assert(
    fc.property(line, (text) => !/\p{Cc}/u.test(readableLog(text, false).slice(0, -1))),
    { seed: SEED, numRuns: 3000 },
  );
});

test('no candidate with a host name survives', () => {
  const sdp = damaged(
    'v=0\r\na=candidate:1 1 udp 1 a.local 9 typ host\r\na=candidate:2 1 udp 1 127.0.0.1 9 typ host\r\n',
  );
  const onlyAddresses = (text) =>
    !/^a=candidate:(\S+ ){4}\S+\.local /m.test(keepCandidates(text, () => true));
  fc.assert(fc.property(sdp, onlyAddresses), { seed: SEED, numRuns: 3000 });
});

test('a damaged video offer gives a payload type and an extension id that fit RTP, or none', () => {
  const offer = damaged(
    'v=0\r\nm=video 9 UDP/TLS/RTP/SAVPF 102\r\na=mid:0\r\na=rtpmap:102 H264/90000\r\n' +
      'a=fmtp:102 packetization-mode=1;profile-level-id=42e01f\r\n' +
      'a=extmap:5 http://www.webrtc.org/experiments/rtp-hdrext/playout-delay\r\n',
  );
  const sections = fc.sample(offer, { seed: SEED, numRuns: 5000 }).flatMap(mediaSections);
  const choices = sections.flatMap((section) => chooseH264(section) ?? []);
  expect(choices.length).toBeGreaterThan(500);
  expect(
    choices.filter((each) => each.payloadType > 127 || !/^[\da-f]{6}$/i.test(each.profileLevelId)),
  ).toEqual([]);
  expect(
    sections.map((section) => extensionId(section, PLAYOUT_DELAY)).filter((id) => id < 1 || id > 14),
  ).toEqual([]);
});

test('no run of packets from the pilot’s camera throws, or gives a frame before a keyframe', () => {
  const packet = fc.tuple(
    fc.constantFrom(0x80, 0x80, 0x90, 0xa0, 0xbf, 0),
    fc.uint8Array({ maxLength: 60, size: 'max' }),
  );
  let frames = 0;
  for (const run of fc.sample(fc.array(packet, { maxLength: 40, size: 'max' }), {
    seed: SEED,
    numRuns: 1000,
  })) {
    const assembler = new Vp8Assembler();
    const [first] = run.flatMap(([flags, rest]) => {
      const rtp = parseRtp(Buffer.from([flags, ...rest]));
      return (rtp && assembler.push(rtp)) ?? [];
    });
    if (!first) continue;
    frames++;
    expect(first.size).toBeDefined();
  }
  expect(frames).toBeGreaterThan(10);
});

test('the real agent answers or refuses each damaged offer, and lives', async () => {
  const program = await start();
  const statuses = new Set();
  for (const offer of fc.sample(damaged((await makeOffer()).sdp), { seed: SEED, numRuns: 200 })) {
    const response = await postOffer(program, offer);
    await response.text();
    statuses.add(response.status);
    if (response.ok) await program.api(response.headers.get('location'), { method: 'DELETE' });
  }
  expect([...statuses].sort()).toEqual([201, 400]);
  expect([program.all('ready').length, (await program.status()).sessions]).toEqual([1, 0]);
});
