import { hostname } from 'node:os';
import { join } from 'node:path';
import { ensureSecret, type OnUnsaved } from './secret.ts';

/** The board's own key and certificate as one PEM text. One file cannot be half replaced. */
export function ensureCertificate(
  stateDir: string,
  { host = hostname(), onUnsaved }: { host?: string; onUnsaved?: OnUnsaved } = {},
): Promise<string> {
  return ensureSecret(join(stateDir, 'tls.pem'), () => selfSign(host), onUnsaved);
}

async function selfSign(host: string): Promise<string> {
  const { generate } = await import('selfsigned');
  const names = [host, `${host}.local`, 'localhost'].map((value) => ({ type: 2 as const, value }));
  const pems = await generate([{ name: 'commonName', value: 'flybridge' }], {
    keyType: 'ec',
    curve: 'P-256',
    algorithm: 'sha256',
    // A board has no clock of its own, so the dates must not come from it.
    notBeforeDate: new Date('1970-01-01T00:00:01Z'),
    notAfterDate: new Date('9999-12-31T23:59:59Z'),
    extensions: [
      { name: 'basicConstraints', cA: false },
      { name: 'extKeyUsage', serverAuth: true },
      { name: 'subjectAltName', altNames: [...names, { type: 7, ip: '127.0.0.1' }] },
    ],
  });
  return `${pems.private.trim()}\n${pems.cert.trim()}\n`;
}
