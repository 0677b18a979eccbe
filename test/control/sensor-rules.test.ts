import { expect, test } from 'vitest';
import { Judge } from '../../src/control/sensor-rules.ts';

const rule = (id: string) => ({
  id,
  warn_c: 70,
  limit_c: 90,
  action: 'disarm' as const,
  travel: 0.5,
  hysteresis_c: 5,
});
const sample = (celsius, atMs, more = {}) => ({ celsius, atMs, staleAfterMs: 3000, ...more });

test('named sensors come first, the others by id, and every fault is told', () => {
  const judge = new Judge({ left: rule('z'), right: rule('y') }, []);
  const samples = new Map(
    Object.entries({ b: sample(20, 0), z: sample(95, 0), a: sample(20, -9000), y: sample(95, 0) }),
  );
  const { sensors, fault } = judge.review(samples, 0);
  expect(sensors.map(({ name, status, problem }) => [name, status, problem])).toEqual([
    ['left', 'limit', undefined],
    ['right', 'limit', undefined],
    ['a', 'stale', 'no answer'],
    ['b', 'ok', undefined],
  ]);
  expect(fault).toBe('left reached its limit of 90 °C; right reached its limit of 90 °C');
  expect(new Judge({ left: rule('z') }, [], judge.memory).review(new Map(), 0).fault).toContain('left');
});

test('readings that are stale when they are seen do not count towards cooling', () => {
  const judge = new Judge({ motor: rule('z') }, []);
  const review = (celsius, atMs, nowMs) => judge.review(new Map([['z', sample(celsius, atMs)]]), nowMs).fault;
  review(95, 0, 0);
  review(20, 1000, 5000);
  review(20, 2000, 6000);
  expect(review(20, 7000, 7000)).toContain('limit');
});

test('a doubtful reading does not end a warning', () => {
  const judge = new Judge({ motor: rule('z') }, []);
  const statuses = [sample(75, 0), sample(25, 1, { doubtful: true }), sample(25, 2)].map(
    (each) => judge.review(new Map([['z', each]]), 2).sensors[0].status,
  );
  expect(statuses).toEqual(['warning', 'warning', 'ok']);
});
