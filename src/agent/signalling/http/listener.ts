/** The TCP port: plain HTTP on loopback, and elsewhere HTTPS with a redirect for plain visits. */
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer as createHttpServer, type RequestListener } from 'node:http';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import type { Server as TlsServer } from 'node:tls';
import { listenHost, usesTls } from '../../../config/address.ts';
import type { Config } from '../../../config/load.ts';
import type { AgentOptions } from '../../../pipe/messages.ts';
import { ensureCertificate } from '../../../storage/certificate.ts';
import type { SecretOptions } from '../../../storage/secret.ts';
import { codeOf, Failure, messageOf, UsageError } from '../../../system/errors.ts';
import type { Part } from '../../context.ts';
import { refuse } from './replies.ts';

const MAX_CONNECTIONS = 128;
const IDLE_MS = 30_000;
const TLS_HANDSHAKE = 0x16;

export interface Listener extends Part {
  port: number;
  /** Connections are turned away until this is called. */
  serve(handler: RequestListener): void;
  /** For new connections. Throws, and keeps the old pair, if this one cannot be used. */
  renew(pair: { cert: string; key: string }): void;
}

const redirect: RequestListener = (request, response) => {
  const { host = '' } = request.headers;
  if (!/^[\w.:[\]-]+$/.test(host) || !/^\/[!-~]*$/.test(request.url ?? ''))
    refuse(response, 400, 'Use https://.');
  // Not a permanent one: browsers would remember it after TLS was switched off.
  else response.writeHead(307, { location: `https://${host}${request.url}`, connection: 'close' }).end();
};

async function secureServer(
  server: Config['server'],
  stateDir: string,
  secrets: SecretOptions,
): Promise<TlsServer> {
  const { createServer: createHttpsServer } = await import('node:https');
  const own = server.cert ? undefined : await ensureCertificate(stateDir, secrets);
  try {
    return createHttpsServer({
      cert: own ?? readFileSync(server.cert ?? ''),
      key: own ?? readFileSync(server.key ?? ''),
    });
  } catch (error) {
    if (own === undefined)
      throw new UsageError(`server.cert and server.key cannot be used: ${messageOf(error)}`);
    throw new Failure(
      `${stateDir}/tls.pem cannot be used: ${messageOf(error)}. Delete it to have a new one made.`,
    );
  }
}

function cannotListen(error: Error, { host, port }: AgentOptions): Failure {
  const cures: Record<string, string> = {
    EADDRINUSE: 'Another program has that port: stop it, or choose another with --port.',
    EACCES: 'Ports below 1024 need root: choose another with --port.',
  };
  const cure = cures[codeOf(error) ?? ''] ?? "Check that --host is one of this machine's addresses.";
  return new Failure(`Cannot listen on ${host}:${port} (${codeOf(error)}). ${cure}`);
}

export async function listen(
  server: Config['server'],
  options: AgentOptions,
  secrets: SecretOptions,
): Promise<Listener> {
  const plain = createHttpServer();
  const secure = usesTls(server, options.host)
    ? await secureServer(server, options.stateDir, secrets)
    : undefined;
  const open = new Set<Socket>();
  let serving = false;

  function accept(socket: Socket): void {
    if (!serving) {
      socket.destroy();
      return;
    }
    // The oldest makes way, so idle connections cannot keep the pilot out.
    if (open.size >= MAX_CONNECTIONS) {
      const [oldest] = open;
      open.delete(oldest as Socket);
      oldest?.destroy();
    }
    open.add(socket);
    socket.setTimeout(IDLE_MS, () => socket.destroy());
    socket.on('error', () => {}).on('close', () => open.delete(socket));
    if (!secure) plain.emit('connection', socket);
    else
      socket.once('data', (first: Buffer) =>
        handOver(socket, first, first[0] === TLS_HANDSHAKE ? secure : plain),
      );
  }

  const tcp = createServer({ noDelay: true }, accept);
  await new Promise<void>((resolve, reject) => {
    tcp
      .on('error', (error) => reject(cannotListen(error, options)))
      .listen(options.port, listenHost(options.host), resolve);
  });
  return {
    port: (tcp.address() as AddressInfo).port,
    serve(handler: RequestListener): void {
      secure?.on('request', handler);
      plain.on('request', secure ? redirect : handler);
      serving = true;
    },
    renew(pair): void {
      if (!new X509Certificate(pair.cert).checkPrivateKey(createPrivateKey(pair.key)))
        throw new Error('the key is not that of the certificate');
      secure?.setSecureContext(pair);
    },
    stop: () => tcp.close(),
  };
}

function handOver(socket: Socket, first: Buffer, to: Server): void {
  socket.pause();
  socket.unshift(first);
  to.emit('connection', socket);
  process.nextTick(() => socket.resume());
}
