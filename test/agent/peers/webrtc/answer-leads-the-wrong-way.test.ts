import { expect, test } from 'vitest';
import { withRoutes } from '../../../../src/agent/peers/webrtc/routes.ts';
import { parseConfig } from '../../../../src/config/parse.ts';
import { makeOffer, postOffer } from '../../../support/client.ts';
import { start } from '../../../support/program.ts';

const ANSWER = `m=application 9 UDP/DTLS/SCTP webrtc-datachannel\r
a=candidate:1 1 UDP 2122317823 192.168.1.5 40000 typ host\r
a=candidate:2 1 UDP 2122317567 10.8.0.2 40000 typ host\r
a=end-of-candidates\r\n`;

/** The answer's addresses, the most preferred first. A star marks the first choice. */
function offered(route, own = {}) {
  const lines = withRoutes(ANSWER, route, own as any)
    .match(/^a=candidate.*/gm)
    .map((line) => line.split(' '));
  return lines
    .sort((a, b) => Number(b[3]) - Number(a[3]))
    .map((line) => line[4] + (line[0].endsWith('first') ? '*' : ''));
}

test.each([
  [{ local: '::ffff:10.8.0.2' }, {}, ['10.8.0.2*', '192.168.1.5']],
  [{ local: '172.17.0.1', host: 'rover.local' }, {}, ['172.17.0.1*', '192.168.1.5', '10.8.0.2']],
  [
    { local: '192.168.1.5', host: '203.0.113.7' },
    { port: 40_000 },
    ['203.0.113.7*', '192.168.1.5', '10.8.0.2'],
  ],
  [{ local: '192.168.1.5', host: '203.0.113.7' }, {}, ['192.168.1.5*', '10.8.0.2']],
  [{ local: '127.0.0.1', host: '127.0.0.1' }, { port: 40_000 }, ['192.168.1.5', '10.8.0.2']],
  [{ local: 'fe80::1%wlan0' }, {}, ['192.168.1.5', '10.8.0.2']],
])('an offer that came by %j, with %j, is answered with %j', (route, own, addresses) => {
  expect(offered(route, own)).toEqual(addresses);
});

test('a name for the outside address is looked up', async () => {
  const program = await start({ config: '[webrtc]\nudp_port = 40123\npublic_ip = "localhost"' });
  const answer = await (await postOffer(program, (await makeOffer()).sdp)).text();
  expect(answer).toContain('127.0.0.1 40123 typ srflx');
});

test.each(['1.2.3', '300.1.1.1', 'rover example', 'https://rover.example.org', ''])(
  'public_ip = %j is refused',
  (text) => {
    expect(() => parseConfig(`[webrtc]\nudp_port = 40123\npublic_ip = "${text}"`, 'test')).toThrow(
      'public_ip',
    );
  },
);
