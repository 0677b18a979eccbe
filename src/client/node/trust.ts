/** HTTPS to a board, whose certificate is usually its own. The token is sent only once that has been judged. */
import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { isIP } from 'node:net';
import { connect, type TLSSocket } from 'node:tls';
import type { Fetch } from '../http-signalling.ts';
import { Offline } from '../offline.ts';
import type { ConnectOptions } from '../script/types.ts';

const MAX_REPLY_BYTES = 1 << 20;

/** Anyone can make one like it. It keeps an expired or misnamed certificate from passing for a board's own. */
function looksLikeABoards(socket: TLSSocket): boolean {
  const certificate = socket.getPeerX509Certificate();
  return certificate?.subject === 'CN=flybridge' && certificate.verify(certificate.publicKey);
}

async function responseOf(reply: IncomingMessage): Promise<Response> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of reply as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > MAX_REPLY_BYTES)
      throw new Offline('What answers at that address is not flybridge: its reply is too large.');
    chunks.push(chunk);
  }
  const headers = { location: reply.headers.location ?? '' };
  return new Response(bytes > 0 ? Buffer.concat(chunks) : null, { status: reply.statusCode, headers });
}

export function fetchTrusting({ fingerprint, selfSigned }: ConnectOptions): Fetch {
  let pinned = fingerprint;
  let mayPin = selfSigned;

  function whyNot(socket: TLSSocket): string | undefined {
    const shown = socket.getPeerCertificate().fingerprint256;
    const digits = shown.replaceAll(':', '');
    if (pinned) {
      const wanted = fingerprint ? 'the one that connect() was given' : 'the one that it had at first';
      return digits === pinned ? undefined : `its fingerprint is ${shown}, not ${wanted}`;
    }
    if (!socket.authorized && !(mayPin && looksLikeABoards(socket)))
      return `${socket.authorizationError}. If it is the right one, give connect() its fingerprint, ${shown}`;
    // What has been vouched for once must be again, and what has not must at least stay the same.
    if (socket.authorized) mayPin = false;
    else pinned = digits;
    return undefined;
  }

  return async (url, { method, headers, body, signal }) => {
    const host = url.hostname.replace(/[[\]]/g, '');
    const socket = connect({
      host,
      port: Number(url.port || 443),
      ...(!isIP(host) && { servername: host }),
      // Node still checks, and leaves the verdict to us.
      rejectUnauthorized: false,
    });
    try {
      await once(socket, 'secureConnect', { signal: signal ?? undefined });
      const refusal = whyNot(socket);
      if (refusal) throw new Offline(`The vehicle's certificate was refused: ${refusal}.`, true);
      const sent = request({
        createConnection: () => socket,
        path: url.pathname,
        method,
        headers: { ...(headers as Record<string, string>), host: url.host },
        signal: signal ?? undefined,
      });
      const [reply] = await once(sent.on('error', () => {}).end(body ?? undefined), 'response');
      return await responseOf(reply as IncomingMessage);
    } finally {
      socket.on('error', () => {}).destroy();
    }
  };
}
