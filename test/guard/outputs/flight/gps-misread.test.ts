import { expect, test } from 'vitest';
import { parseConfig } from '../../../../src/config/parse.ts';
import { positionSource } from '../../../../src/config/sections/position.ts';
import { CRSF } from '../../../../src/guard/outputs/flight/crsf.ts';
import { MSP } from '../../../../src/guard/outputs/flight/msp.ts';
import { Readings } from '../../../../src/guard/outputs/flight/readings.ts';
import { bytesOf, crsfFrame, mspReply } from '../stand-ins/flight-controller.ts';

/** As Betaflight 2025.12.6's simulator sent them, at 10 m/s and 25 m above its arming point. */
const CRSF_FRAME = bytesOf('c81102ebd2046c5a219f87016837e604010c05');
const MSP_FRAME = bytesOf('244d3e126a020c6c04d2eb879f215a4300e80397050a0074');
const FIX = { lat: -33.8557844, lon: 151.2152967, speed_m_s: 10, course: 143.1 };

function heard(protocol, frame: Buffer, withGps = true) {
  const readings = [];
  protocol.converse((reading) => readings.push(reading), withGps).hear(frame);
  return readings[0]?.gps;
}

const crsf = (satellites: number) => heard(CRSF, crsfFrame([...CRSF_FRAME.subarray(2, -2), satellites]));
const msp = (...start: number[]) =>
  heard(MSP, mspReply(106, Buffer.from([...start, ...MSP_FRAME.subarray(5 + start.length, -1)])));

test('Betaflight’s own frames', () => {
  expect(heard(CRSF, CRSF_FRAME)).toEqual({ satellites: 12, fix: { ...FIX, altitude_m: 25 } });
  expect(heard(MSP, MSP_FRAME)).toEqual({ satellites: 12, fix: { ...FIX, altitude_m: 67 } });
  expect([heard(CRSF, CRSF_FRAME, false), heard(MSP, MSP_FRAME, false)]).toEqual([undefined, undefined]);
});

test('a place that is repeated after the fix has gone, or that INAV only reckons, is no fix', () => {
  expect([crsf(3), crsf(99), msp(0, 7), msp(2, 99)]).toEqual(
    [3, 0, 7, 0].map((satellites) => ({ satellites })),
  );
  expect([crsf(4).fix, msp(1, 3).fix]).toMatchObject([FIX, FIX]);
});

test('old firmware’s short reply is read, a shorter one is not, and INAV may be below the sea', () => {
  const payload = Buffer.from(MSP_FRAME.subarray(5, 21));
  payload.writeInt16LE(-30, 10);
  expect(heard(MSP, mspReply(106, payload)).fix).toEqual({ ...FIX, altitude_m: -30 });
  expect(heard(MSP, mspReply(106, payload.subarray(0, 15)))).toBeUndefined();
  expect(heard(CRSF, crsfFrame(CRSF_FRAME.subarray(2, -2)))).toBeUndefined();
});

test('asking for the GPS sends no more, and takes no turn from the attitude or the armed state', () => {
  const [without, asked] = [false, true].map((withGps) =>
    Array.from({ length: 60 }, MSP.converse(() => {}, withGps).question),
  );
  const turns = (questions: Buffer[], command: number) =>
    questions.flatMap((each, i) => (each[4] === command ? i : []));
  expect(Buffer.concat(asked).length).toBe(Buffer.concat(without).length);
  for (const command of [101, 108]) expect(turns(asked, command)).toEqual(turns(without, command));
  expect([turns(asked, 106).length, turns(without, 106).length]).toEqual([6, 0]);
});

test('a fix is told once, so that it cannot pass for a new one', () => {
  const readings = new Readings(0);
  readings.add({ gps: { fix: FIX } }, 0);
  expect(readings.news(100)).toEqual({ gps: { fix: FIX } });
  readings.add({ mode: 'AIR' }, 150);
  expect(readings.news(200)).toEqual({ mode: 'AIR' });
});

test.each([
  ['', undefined],
  ['position.source = "gpsd"', 'gpsd'],
  ['position = { source = "off", port = 2947 }', undefined],
  ['output = { driver = "crsf", device = "/dev/ttyS0" }', 'controller'],
  ['output = { driver = "msp", device = "/dev/ttyS0" }\nposition.device = "/dev/ttyACM0"', 'gpsd'],
  ['output = { driver = "msp", device = "/dev/ttyS0" }\nposition.source = "off"', undefined],
])('the source for %j', (toml, source) => {
  expect(positionSource(parseConfig(toml, 'test'))).toBe(source);
});
