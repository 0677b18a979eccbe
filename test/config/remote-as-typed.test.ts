import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/parse.ts';
import { remoteLinkTo } from '../../src/config/remote-link.ts';
import { loginOf } from '../../src/config/sections/remote.ts';
import { piCard } from '../cli/install/cards.ts';
import { scratchDir } from '../support/cleanup.ts';
import { cli, configFile } from '../support/program.ts';

function remote(keys: Record<string, string | undefined> = {}) {
  const table = { broker: 'mqtts://b.example', page_broker: 'wss://b.example/mqtt', ...keys };
  const lines = Object.entries(table).flatMap(([key, value]) => (value ? [`${key} = "${value}"\n`] : []));
  return `[remote]\n${lines.join('')}`;
}

test.each([
  [remote({ broker: 'b.example:8883' }), /remote.broker: .* such as "mqtts:/],
  [remote({ broker: 'mqtts://b.example:88830' }), /remote.broker: is not a URL/],
  [remote({ page_broker: undefined }), /remote.page_broker: is missing/],
  [remote({ page_broker: 'mqtts://b.example' }), /remote.page_broker: .* such as "wss:/],
  [remote({ page_password: 'x' }), /remote.page_username: is missing/],
  [remote({ user: 'x' }), /remote.user: unknown key. Did you mean "username"/],
  [remote({ broker: 'mqtt://b.example', ca: 'ca.pem' }), /remote.ca: is of no use without TLS/],
  ['[[webrtc.ice_servers]]\nurl = "stun:relay"\nsecret = "x"', /secret: goes with a turn:/],
])('%j gets one error', (toml, pattern) => {
  expect(() => parseConfig(toml, 'test')).toThrow(new RegExp(`^test: .*${pattern.source}.*$`));
});

test.each([
  [{ username: 'vehicle' }, 'the page has no login'],
  [{ page_url: 'https://p.example/', page_broker: 'ws://b.example' }, 'wss:// only'],
  [{ page_url: 'http://p.example/' }, 'WebCrypto'],
])('%j opens with a warning', (keys, text) => {
  expect(parseConfig(remote(keys), 'test').warnings).toEqual([expect.stringContaining(text)]);
});

test.each([
  `${remote()}password = 424242`,
  remote({ broker: 'mqtts://car:424/242@b.example' }),
  remote({ broker: 'mqtts://car:12#424242@b.example' }),
  `${remote()}password = "424\\q"`,
  '[[webrtc.ice_servers]]\nurl = "turn:car:424242@relay"',
  '[webrtc.ice_servers]\nurl = "turn:relay"\nsecret = "424242"',
])('the error for %j does not repeat the password', (toml) => {
  expect(() => parseConfig(toml, 'test')).toThrow(/^test: (?!.*424).*$/);
});

test("a login inside a URL is read, and the vehicle's never gets into a link", () => {
  const keys = { broker: 'mqtts://car:s%40fe@b.example', page_broker: 'wss://page:open@b.example' };
  const table = parseConfig(remote({ ...keys, page_url: 'https://p.example/f.html' }), 'test').remote;
  expect(loginOf(table, 'vehicle')).toEqual({
    url: new URL('mqtts://b.example'),
    user: 'car',
    password: 's@fe',
  });
  expect(remoteLinkTo(table, 'abcd1234', 't'.repeat(16))).toBe(
    `https://p.example/f.html#broker=wss%3A%2F%2Fb.example%2F&user=page&password=open&vehicle=abcd1234&token=${'t'.repeat(16)}`,
  );
});

test('a card gets its remote id and the CA, and its remote link is printed', async () => {
  const [card, dir] = [piCard(), scratchDir()];
  const config = configFile(`preset = "car"\n${remote({ ca: 'ca.pem' })}`, dir);
  expect(await card.prepareBoot('--config', config)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('remote.ca'),
  });
  expect(existsSync(join(card.dir, 'bootfs/flybridge.toml'))).toBe(false);
  writeFileSync(join(dir, 'ca.pem'), 'the CA');
  const { stdout } = await card.prepareBoot('--config', config);
  const stored = (name) => card.read(`bootfs/flybridge-install/root/var/lib/flybridge/${name}`).trim();
  expect(stdout).toContain(`&vehicle=${stored('remote-id')}&token=${stored('token')}\n`);
  expect(card.read('bootfs/ca.pem')).toBe('the CA');
});

test('page writes over an older page, and over nothing else', async () => {
  const [config, file] = [configFile('preset = "car"'), join(scratchDir(), 'f.html')];
  const codes = [];
  for (const target of [file, file, config, join(file, 'below')])
    codes.push((await cli(['page', target])).code);
  expect([codes, readFileSync(config, 'utf8')]).toEqual([[0, 0, 2, 1], 'preset = "car"']);
  expect(readFileSync(file, 'utf8')).not.toMatch(/ (src|href)="(?!data:|#)/);
});
