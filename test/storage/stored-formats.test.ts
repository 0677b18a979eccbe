import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { ensureCertificate } from '../../src/storage/certificate.ts';
import { scratchDir } from '../support/cleanup.ts';
import { Client } from '../support/client.ts';
import { floorIt } from '../support/driving.ts';
import { start } from '../support/program.ts';

const V1 = join(import.meta.dirname, '../fixtures/stored-v1');
const stored = (name) => readFileSync(join(V1, name), 'utf8');

function storedState() {
  const dir = scratchDir();
  cpSync(V1, join(dir, 'state'), { recursive: true });
  return dir;
}

test('a version 1 config keeps its meaning', () => {
  const { vehicle, sensors, server } = loadConfig(join(V1, 'flybridge.toml'));
  expect(vehicle.channels).toMatchObject([
    { name: 'left', pin: 12, safe: 1500, throttle: true },
    { name: 'right', pin: 13, reverse: true, rateUsPerS: 2000 },
    { name: 'steering_camera', minUs: 900, centerUs: 1450, maxUs: 2100, safe: 'hold', trimUs: 10 },
    { name: 'light', safe: 'off' },
  ]);
  expect([vehicle.link.timeoutMs, sensors.motor.travel, server.port]).toEqual([400, 0.4, 8443]);
});

test('version 1 tokens, certificate and trims are used as they are, and a new trim survives a restart', async () => {
  const dir = storedState();
  const config = 'preset = "car"';
  expect(await ensureCertificate(join(dir, 'state'))).toBe(stored('tls.pem'));
  const first = await start({ dir, config });
  expect([first.token, first.watchToken]).toEqual([stored('token').trim(), stored('watch-token').trim()]);
  const client = await Client.connect(first);
  await floorIt(first, client);
  expect(first.widths.steering).toBe(1488);
  client.send('{"type":"trim","channel":"steering","us":25}');
  await first.untilWidths({ steering: 1525 });
  await first.stop();
  expect(readFileSync(first.configPath, 'utf8')).toBe(config);

  const second = await start({ dir, config });
  await floorIt(second, await Client.connect(second));
  expect(second.widths.steering).toBe(1525);
});

test('a damaged trims file trims nothing, and is kept', async () => {
  const dir = storedState();
  const damaged = '{"version":1,"trims_us":{"steering":900}}';
  writeFileSync(join(dir, 'state/trims.json'), damaged);
  expect((await (await start({ dir })).status()).trims).toEqual({});
  expect(readFileSync(join(dir, 'state/trims.json.bad'), 'utf8')).toBe(damaged);
});
