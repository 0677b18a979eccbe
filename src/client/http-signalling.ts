/** Signalling through the vehicle's own HTTP port. */
import type { Setup } from '../protocol/messages.ts';
import { Offline } from './offline.ts';
import type { Signalling } from './signalling.ts';

const REQUEST_MS = 8000;
/** Otherwise Chromium holds a request back while an earlier one for the same address hangs. */
const UNCACHED = { cache: 'no-store' } as const;
const WRONG_TOKEN = 'Wrong token. Open the link that flybridge prints, or run "flybridge link".';

function tokenIn(link: string): string {
  const inLink = /[#&]token=([^&]*)/.exec(new URL(link).hash)?.[1] ?? '';
  try {
    return decodeURIComponent(inLink);
  } catch {
    return inLink;
  }
}

export class HttpSignalling implements Signalling {
  private readonly token: string;

  /** `link` is what flybridge prints. */
  constructor(private readonly link: string) {
    this.token = tokenIn(link);
  }

  async setup(): Promise<Setup> {
    return (await this.call('api/setup')).json() as Promise<Setup>;
  }

  async offer(sdp: string): Promise<{ answer: string; id: string }> {
    const response = await this.call('api/sessions', {
      method: 'POST',
      body: sdp,
      headers: { 'content-type': 'application/sdp' },
    });
    // Relative, so that it also works under a proxy's sub-path.
    return { answer: await response.text(), id: (response.headers.get('location') ?? '').replace(/^\//, '') };
  }

  async end(id: string): Promise<void> {
    await this.call(id, { method: 'DELETE', keepalive: true }).catch(() => {});
  }

  private async call(path: string, init: RequestInit = {}): Promise<Response> {
    const { token } = this;
    if (token === '')
      throw new Offline('This link has no token. Open the whole link that flybridge prints.', true);
    if (!/^[!-~]+$/.test(token)) throw new Offline(WRONG_TOKEN, true);
    const headers = { ...init.headers, authorization: `Bearer ${token}` };
    const signal = AbortSignal.timeout(REQUEST_MS);
    const response = await fetch(new URL(path, this.link), { ...init, ...UNCACHED, headers, signal }).catch(
      () => {
        throw new Offline(
          'The agent does not answer. Is the board on, flybridge running, and this device on its network?',
        );
      },
    );
    if (response.ok) return response;
    if (response.status === 401 || (response.status === 429 && path === 'api/setup'))
      throw new Offline(WRONG_TOKEN, true);
    const { error } = (await response.json().catch(() => ({}))) as { error?: string };
    throw new Offline(error ?? `The agent does not answer (HTTP ${response.status}).`);
  }
}
