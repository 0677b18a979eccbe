import { expect, test } from 'vitest';
import { announcement } from '../../../src/cli/install/service-start.ts';
import { parseConfig } from '../../../src/config/parse.ts';

const announced = (keys: string) => announcement(parseConfig(`[server]\n${keys}`, 'test').server);

test("it has the config's scheme and port", () => {
  expect(announced('')).toMatch(/<type>_https\._tcp<\/type>\s*<port>8080</);
  expect(announced('tls = "off"\nport = 80')).toMatch(/<type>_http\._tcp<\/type>\s*<port>80</);
});

test.each(['host = "127.0.0.1"', 'port = 0'])('there is none with %s', (keys) => {
  expect(announced(keys)).toBeUndefined();
});
