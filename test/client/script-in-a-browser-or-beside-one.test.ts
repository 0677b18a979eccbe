import { spawn } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openPage, visit } from '../support/browser.ts';
import { onCleanup } from '../support/cleanup.ts';
import { start } from '../support/program.ts';
import { PATIENT_CAR } from './support.ts';

/** aioice leaves loopback out, and the test must stay on it. */
const ON_LOOPBACK = `import aioice.ice, runpy
aioice.ice.get_host_addresses = lambda use_ipv4, use_ipv6: ["127.0.0.1"]
runpy.run_path("examples/see.py", run_name="__main__")`;

test('the Python example decodes the picture over HTTPS while a pilot watches it too', async () => {
  const program = await start({ config: '[video]\nwidth = 320\nheight = 180\n[server]\ntls = "on"' });
  const certificate = join(program.dir, 'board.pem');
  writeFileSync(certificate, String(new X509Certificate(readFileSync(join(program.stateDir, 'tls.pem')))));
  const page = await openPage(program.ready.url);
  const python = spawn('/usr/bin/python3', ['-c', ON_LOOPBACK, program.ready.watch_url, certificate]);
  onCleanup(() => python.kill('SIGKILL'));
  let output = '';
  for (const stream of [python.stdout, python.stderr])
    stream.on('data', (text) => {
      output += text;
    });
  await expect.poll(() => output).toMatch(/(320x180, brightest at [-+][01]\.\d\d\n){10}/);
  const shown = () =>
    page.evaluate(() => document.querySelector('video').getVideoPlaybackQuality().totalVideoFrames);
  await expect.poll(shown).toBeGreaterThan((await shown()) + 5);
});

test('a page of the owner’s drives with the browser’s build, loaded as it is', async () => {
  const site = createServer(({ url }, response) => {
    const script = url === '/client.js';
    response.setHeader('content-type', script ? 'text/javascript' : 'text/html');
    response.end(script ? readFileSync('dist/client/browser.js') : '<title>mine</title>');
  });
  await once(site.listen(0, '127.0.0.1'), 'listening');
  onCleanup(() => site.close());
  const origin = `http://127.0.0.1:${(site.address() as { port: number }).port}`;
  const program = await start({ config: `${PATIENT_CAR}[server]\norigins = ["${origin}"]` });
  const { page, errors } = await visit(origin);
  await page.evaluate(`(async () => {
    window.vehicle = await (await import('/client.js')).connect(${JSON.stringify(program.ready.url)});
    await vehicle.arm();
    vehicle.setAxes({ left_y: 1 });
  })()`);
  await program.until(
    () => program.all('output').some(({ channels }) => channels.throttle === 2000),
    'full throttle',
  );
  await program.untilWidths({ throttle: 1500 });
  await page.evaluate('vehicle.stop()');
  expect([(await program.untilState('disarmed')).reason, errors]).toEqual(['stop', []]);
});
