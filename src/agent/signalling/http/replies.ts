/** The headers and bodies that every route shares. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { TOKEN_HEADER } from '../../../protocol/messages.ts';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "manifest-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

export function reply(response: ServerResponse, status: number, type: string, body: string | Buffer): void {
  response.writeHead(status, {
    'content-type': type,
    'content-length': Buffer.byteLength(body),
    'content-security-policy': POLICY,
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'no-referrer',
    'cache-control': 'no-store',
  });
  response.end(body);
}

export function replyJson(response: ServerResponse, status: number, body: object): void {
  reply(response, status, 'application/json', `${JSON.stringify(body)}\n`);
}

export function refuse(response: ServerResponse, status: number, error: string): void {
  replyJson(response, status, { error });
}

/** The body as text, or undefined as soon as it is too long. The rest is then read and thrown away. */
export function readBody(request: IncomingMessage, maxBytes: number): Promise<string | undefined> {
  if (Number(request.headers['content-length']) > maxBytes) return Promise.resolve(undefined);
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes > maxBytes) resolve(undefined);
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks).toString())).on('error', reject);
  });
}

/** Lets our own page and the listed origins in, and gives the listed ones their CORS headers. */
export function admitOrigin(
  request: IncomingMessage,
  response: ServerResponse,
  listed: readonly string[],
): boolean {
  const { origin, host } = request.headers;
  if (origin === undefined || origin === `https://${host}` || origin === `http://${host}`) return true;
  if (!listed.includes(origin)) return false;
  response.setHeader('access-control-allow-origin', origin);
  response.setHeader('access-control-allow-methods', 'GET, POST, PUT, PATCH, DELETE');
  response.setHeader(
    'access-control-allow-headers',
    `authorization, content-type, if-match, ${TOKEN_HEADER}`,
  );
  response.setHeader('access-control-expose-headers', 'location, retry-after');
  response.setHeader('access-control-allow-private-network', 'true');
  response.setHeader('vary', 'origin');
  return true;
}
