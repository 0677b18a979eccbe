import { createPrivateKey, X509Certificate } from 'node:crypto';
import { hostname } from 'node:os';
import { ensureSecret, type SecretOptions } from './secret.ts';

/** The board's own key and certificate as one PEM text. One file cannot be half replaced. */
export function ensureCertificate(
  stateDir: string,
  { host = hostname(), ...options }: SecretOptions & { host?: string } = {},
): Promise<string> {
  return ensureSecret(stateDir, { file: 'tls.pem', make: () => selfSign(host), isWhole }, options);
}

/** Node's TLS server takes an empty text without a word, and then fails every handshake. */
function isWhole(pem: string): boolean {
  try {
    return new X509Certificate(pem).checkPrivateKey(createPrivateKey(pem));
  } catch {
    return false;
  }
}

export async function selfSign(host: string): Promise<string> {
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
