import { isRemoteLink } from '../protocol/remote/link.ts';
import { type HttpOptions, HttpSignalling } from './http-signalling.ts';
import type { Signalling } from './signalling.ts';

/** The way to the vehicle that a link names: its own port, or a broker. Under Node a remote link loads `ws`. */
export async function signallingFor(link: string, options?: HttpOptions): Promise<Signalling> {
  if (!isRemoteLink(link)) return new HttpSignalling(link, options);
  const { RemoteSignalling, readRemoteLink } = await import('./remote/remote-signalling.ts');
  return new RemoteSignalling(readRemoteLink(link));
}
