import { expect, test } from 'vitest';
import { Keeper } from '../../src/agent/keeper.ts';
import { MAX_KEPT_BYTES } from '../../src/pipe/messages.ts';
import { checkKept } from '../../src/pipe/parse.ts';

test('a change is sent once, with the fields that earlier agents left', () => {
  const sent = [];
  const heat = { '28-0316a2794aff': { warning: true, limit: false } };
  const keeper = new Keeper({ heat }, (message) => sent.push(message));
  keeper.keep({ heat: structuredClone(heat) });
  keeper.keep({ travel: { throttle: 0.5 } });
  keeper.keep({ travel: { throttle: 0.5 } });
  expect(sent).toEqual([{ type: 'keep', kept: { heat, travel: { throttle: 0.5 } } }]);
});

test('the guard takes a record up to its limit, and not a byte more', () => {
  const ofSize = (bytes: number) => ({ travel: { ['x'.repeat(bytes - '{"travel":{"":1}}'.length)]: 1 } });
  expect(checkKept(ofSize(MAX_KEPT_BYTES))).toEqual(ofSize(MAX_KEPT_BYTES));
  expect(() => checkKept(ofSize(MAX_KEPT_BYTES + 1))).toThrow('more than 65536 bytes');
});

test.each([[undefined], [null], [{ unknown: 1 }], [{ travel: { throttle: 2 } }]])('%j is refused', (kept) => {
  expect(() => checkKept(kept)).toThrow();
});
