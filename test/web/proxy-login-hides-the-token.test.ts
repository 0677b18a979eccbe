import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, test } from 'vitest';
import { HttpSignalling } from '../../src/client/http-signalling.ts';
import { untilPageState } from '../support/browser.ts';
import { onCleanup } from '../support/cleanup.ts';
import { cockpit } from './support.ts';

test("the page connects behind a proxy's login, and a client with no login names the proxy", async () => {
  const httpCredentials = { username: 'pilot', password: 'secret' };
  const { program, page } = await cockpit('', { context: { httpCredentials } });
  const proxy = createServer((incoming, response) => {
    const { url, method, headers } = incoming;
    if (headers.authorization !== `Basic ${btoa('pilot:secret')}`)
      return response.writeHead(401, { 'www-authenticate': 'Basic realm="rover"' }).end('<h1>401</h1>');
    const onward = request(program.origin + url, { method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(onward.on('error', () => response.destroy()));
  });
  await new Promise<void>((resolve) => proxy.listen(0, '127.0.0.1', resolve));
  onCleanup(() => proxy.close().closeAllConnections());
  const link = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}/#token=${program.token}`;
  await page.goto(link);
  await untilPageState(page, 'disarmed');
  await expect(new HttpSignalling(link).setup()).rejects.toThrow('A proxy in front of the vehicle wants');
});
