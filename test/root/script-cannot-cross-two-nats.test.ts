import { expect, test } from 'vitest';
import { runNode } from '../client/support.ts';
import { untilDialledIn } from '../support/mosquitto.ts';
import { start } from '../support/program.ts';
import { exampleServer, twoNats } from '../support/two-nats.ts';
import { PATIENT } from '../web/support.ts';

test('the Node example drives by a remote link, where only the relay is open', async () => {
  const net = await twoNats();
  const { config, ca } = await exampleServer();
  const program = await start({ config: config + PATIENT, prefix: net.prefix });
  await untilDialledIn(program);
  net.openOnlyTheRelay();
  const prefix = [...net.pilot.enter.split(' '), 'env', `NODE_EXTRA_CA_CERTS=${ca}`];
  const script = runNode(['examples/weave.mjs', program.ready.remote_url], prefix);
  expect([await script.exited, script.output]).toEqual([0, expect.stringContaining('disarmed: stop')]);
  expect(program.all('output').some(({ channels }) => channels.throttle > 1500)).toBe(true);
});
