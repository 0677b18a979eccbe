import { expect, test } from 'vitest';
import { HttpSignalling } from '../../../src/client/http-signalling.ts';
import { readingsOf } from '../../../src/client/link-token.ts';
import { newToken } from '../../../src/storage/tokens.ts';
import { start } from '../../support/program.ts';

const OLD = 'abcdefghijklmnopqrst-uv_';

test('a new token has nothing that a chat app would cut', () => {
  const tokens = Array.from({ length: 200 }, newToken);
  expect(tokens.filter((token) => !/^[A-Za-z\d]{24}\n$/.test(token))).toEqual([]);
  expect(new Set(tokens.join('')).size).toBe(63);
});

test("an owner's token that ends in punctuation is still tried as it is", () => {
  expect(readingsOf('secret!')).toEqual(['secret!', 'secret']);
  expect(readingsOf(`${OLD}.`)).toEqual([OLD, `${OLD}.`]);
});

test('a link that lost or gained its last character opens, a wrong one does not, and PATCH is 405', async () => {
  const program = await start({ env: { FLYBRIDGE_TOKEN: OLD } });
  const open = (token) => new HttpSignalling(`${program.origin}/#token=${token}`).setup();
  for (const token of [`${OLD}.`, `${OLD}).`, `${OLD}。`, OLD.slice(0, -1)])
    expect((await open(token)).role).toBe('pilot');
  await expect(open(`x${OLD.slice(1)}`)).rejects.toThrow('Wrong token');

  const patch = await program.api('/api/sessions/any', { method: 'PATCH' });
  expect([patch.status, patch.headers.get('allow')]).toEqual([405, 'DELETE, OPTIONS']);
  expect((await program.api('/api/nothing', { method: 'PATCH' })).status).toBe(404);
});
