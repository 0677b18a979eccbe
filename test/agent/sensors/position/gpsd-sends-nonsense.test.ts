import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { GPSD_LIMITS, watchGpsd } from '../../../../src/agent/sensors/position/gpsd.ts';
import { GpsdReports } from '../../../../src/agent/sensors/position/gpsd-reports.ts';
import { Locator } from '../../../../src/agent/sensors/position/locator.ts';
import { checkKept } from '../../../../src/pipe/parse.ts';
import { onCleanup } from '../../../support/cleanup.ts';
import { until } from '../../../support/wait.ts';
import { BUOY, HARBOUR, listening } from './gpsd.ts';

const tpv = (fields: object) => ({ class: 'TPV', device: 'a', mode: 3, ...fields });
const GOOD = `${JSON.stringify(tpv(HARBOUR))}\r\n`;

afterEach(() => vi.useRealTimers());

function watch(port: number) {
  const heard = { reports: [], problems: [] };
  const listener = {
    onReport: (report) => heard.reports.push(report),
    onProblem: (problem) => heard.problems.push(problem),
  };
  onCleanup(watchGpsd({ source: 'gpsd', port }, listener).stop);
  return heard;
}

function located() {
  const locator = new Locator('gpsd', 0);
  let nowMs = 0;
  const reports = new GpsdReports(undefined, {
    onReport: (report) => locator.hear(report, nowMs),
    onProblem: (problem) => locator.fail(problem),
  });
  const hear = (message, atMs = nowMs) => {
    nowMs = atMs;
    reports.hear(message, nowMs);
    return locator.view(nowMs);
  };
  return { locator, hear };
}

test.each([
  ['a line that does not end', 'x'.repeat(GPSD_LIMITS.lineBytes + 1)],
  ['sends too much', '{}\n'.repeat(GPSD_LIMITS.linesPerSecond + 1)],
  ['sends too much', `{"a":"${'x'.repeat(9000)}"}\n`.repeat(30)],
  ['does not speak', 'null\n{\n'.repeat(6)],
])('"%s" ends the connection, and the next one works', async (problem, text) => {
  // So that no new second comes to start the counts again.
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  let connections = 0;
  const { port } = await listening((socket) => socket.write(connections++ === 0 ? text : GOOD));
  const heard = watch(port);
  await until(() => heard.reports.length > 0, 'the second connection');
  expect(heard.problems).toEqual([expect.stringContaining(problem)]);
});

test('a long line, a little junk and a report in pieces are all borne', async () => {
  const long = `{"a":"${'x'.repeat(GPSD_LIMITS.lineBytes - 8)}"}\n`;
  const { port } = await listening((socket) => {
    socket.write(long + '\xff{\n'.repeat(GPSD_LIMITS.junkPerSecond) + GOOD.slice(0, 30));
    setTimeout(() => socket.write(GOOD.slice(30)), 50);
  });
  const heard = watch(port);
  await until(() => heard.reports.length + heard.problems.length > 0, 'the report');
  expect(heard).toMatchObject({ reports: [{ fix: HARBOUR }], problems: [] });
});

test('a gpsd that hangs is asked once, and then given up', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  let asked = '';
  const { port } = await listening((socket) => socket.on('data', (text) => (asked += text)));
  const heard = watch(port);
  vi.advanceTimersByTime(4000);
  await until(() => asked.endsWith('?DEVICES;\n'), 'the question');
  expect(heard.problems).toEqual([]);
  vi.advanceTimersByTime(1000);
  expect(heard.problems).toEqual([expect.stringContaining('does not answer')]);
});

test('what an early report lacks is left out, and a part with no place changes nothing', () => {
  const { hear } = located();
  expect(hear({ class: 'VERSION' }).status).toBe('waiting');
  const first = { source: 'gpsd', status: 'ok', fix: { ...HARBOUR, age_s: 0 } };
  expect(hear(tpv({ ...HARBOUR, mode: 2 }))).toStrictEqual(first);
  expect(hear(tpv({ speed: 3 }))).toStrictEqual(first);
  expect(hear(tpv({ ...HARBOUR, speed: '3', track: 400, alt: null, eph: -1 }))).toStrictEqual(first);
  hear({ class: 'SKY', device: 'a', satellites: [{ used: true }, { used: false }, null] });
  hear({ class: 'SKY', device: 'a', hdop: 1 });
  expect(hear(tpv({ ...HARBOUR, alt: 7 }))).toMatchObject({ satellites: 1, fix: { altitude_m: 7 } });
});

test.each([
  { ...BUOY, mode: 1 },
  { ...BUOY, mode: undefined },
  { ...BUOY, status: 5 },
  { lat: 0, lon: 0 },
  { lat: 90.1, lon: 1 },
  { lat: 1, lon: -180.1 },
  { lat: '1', lon: '1' },
])('%j is no fix, and the last one stays', (fields) => {
  const { hear } = located();
  hear(tpv(HARBOUR));
  expect(hear(tpv(fields), 2000)).toMatchObject({ status: 'no_fix', fix: { ...HARBOUR, age_s: 2 } });
});

test('a receiver that falls silent is missing after 3.5 s, and another takes over after 2.5 s', () => {
  const { locator, hear } = located();
  hear(tpv(HARBOUR));
  expect([3500, 3501].map((atMs) => locator.view(atMs).status)).toEqual(['ok', 'missing']);
  expect(hear(tpv({ ...BUOY, device: 'b' }), 2499).fix).toMatchObject(HARBOUR);
  expect(hear(tpv({ ...BUOY, device: 'b' }), 2500).fix).toMatchObject(BUOY);
  expect(hear(tpv({ mode: 1 }), 2600).status).toBe('ok');
});

test('no message throws, or leaves a record for which the guard would end the agent', () => {
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.double(), fc.integer({ min: -90, max: 90 }));
  const keys = ['mode', 'lat', 'lon', 'speed', 'track', 'alt', 'device', 'uSat', 'satellites', 'devices'];
  const message = fc.record({
    class: fc.constantFrom('TPV', 'SKY', 'DEVICES'),
    ...Object.fromEntries(keys.map((key) => [key, value])),
  });
  let fixes = 0;
  const property = fc.property(fc.array(message), (messages) => {
    const { locator, hear } = located();
    locator.onArmed({ airborne: false, stopHolds: false, reason: 'start' }, 0);
    for (const each of messages) expect(JSON.stringify(hear(each))).not.toMatch(/":null/);
    checkKept(JSON.parse(JSON.stringify({ position: locator.memory })));
    if (locator.memory.last) fixes++;
  });
  fc.assert(property, { seed: 2947, numRuns: 300 });
  expect(fixes).toBeGreaterThan(5);
});
