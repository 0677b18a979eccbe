/** Seals messages against the broker: HKDF-SHA-256 from the token, then AES-256-GCM, both WebCrypto's. */
import type { Way } from './messages.ts';

const NONCE_BYTES = 12;

type Key = Awaited<ReturnType<typeof crypto.subtle.deriveKey>>;

/** One for each way, so that a message cannot be sent back to its sender. */
export type Keys = Record<Way, Key>;

function utf8(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(text) as Uint8Array<ArrayBuffer>;
}

export async function deriveKeys(token: string, vehicle: string): Promise<Keys> {
  const secret = await crypto.subtle.importKey('raw', utf8(token), 'HKDF', false, ['deriveKey']);
  const derive = (way: Way): Promise<Key> =>
    crypto.subtle.deriveKey(
      { name: 'HKDF', hash: 'SHA-256', salt: utf8(vehicle), info: utf8(`flybridge 1 ${way}`) },
      secret,
      { name: 'AES-GCM', length: 256 },
      false,
      ['encrypt', 'decrypt'],
    );
  return { ask: await derive('ask'), reply: await derive('reply') };
}

/** It opens only on this topic. */
export async function seal(key: Key, topic: string, message: object): Promise<Uint8Array> {
  const iv = crypto.getRandomValues(new Uint8Array(NONCE_BYTES));
  const cipher = { name: 'AES-GCM', iv, additionalData: utf8(topic) };
  const body = new Uint8Array(await crypto.subtle.encrypt(cipher, key, utf8(JSON.stringify(message))));
  const sealed = new Uint8Array(NONCE_BYTES + body.length);
  sealed.set(iv);
  sealed.set(body, NONCE_BYTES);
  return sealed;
}

/** Undefined unless it is JSON that was sealed with this key for this topic. */
export async function unseal(key: Key, topic: string, sealed: Uint8Array): Promise<unknown> {
  const bytes = new Uint8Array(sealed);
  const cipher = { name: 'AES-GCM', iv: bytes.subarray(0, NONCE_BYTES), additionalData: utf8(topic) };
  try {
    return JSON.parse(
      new TextDecoder().decode(await crypto.subtle.decrypt(cipher, key, bytes.subarray(NONCE_BYTES))),
    );
  } catch {
    return undefined;
  }
}

/** Letters and digits, for an id or a challenge. */
export function randomHex(bytes: number): string {
  const random = crypto.getRandomValues(new Uint8Array(bytes));
  return Array.from(random, (byte) => byte.toString(16).padStart(2, '0')).join('');
}
