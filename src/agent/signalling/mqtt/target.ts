import { readFileSync } from 'node:fs';
import { loginOf, type Remote } from '../../../config/sections/remote.ts';
import { codeOf, Failure } from '../../../system/errors.ts';
import type { BrokerTarget } from './connection.ts';

function readCa(path: string): string {
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw new Failure(
      `remote.ca: ${path} cannot be read (${codeOf(error)}). Put the CA's certificate there.`,
    );
  }
  if (text.includes('-----BEGIN CERTIFICATE-----')) return text;
  throw new Failure(
    `remote.ca: ${path} holds no PEM certificate. Convert it with "openssl x509 -inform der".`,
  );
}

/** Reads the CA, so call it before root is given up. */
export function brokerTarget(remote: Remote): BrokerTarget {
  return { ...loginOf(remote, 'vehicle'), ca: remote.ca && readCa(remote.ca) };
}
