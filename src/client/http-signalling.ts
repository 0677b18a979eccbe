/** The agent's HTTP side. */
import type { Setup } from '../protocol/messages.ts';

const REQUEST_MS = 8000;

/** Why the page is not connected, in words for the pilot. `final` means that trying again cannot help. */
export class Offline extends Error {
  constructor(
    message: string,
    readonly final = false,
  ) {
    super(message);
  }
}

function token(): string {
  const inLink = /[#&]token=([^&]*)/.exec(location.hash)?.[1] ?? '';
  try {
    return decodeURIComponent(inLink);
  } catch {
    return inLink;
  }
}

async function call(path: string, init: RequestInit = {}): Promise<Response> {
  const wrongToken = new Offline(
    'Wrong token. Open the link that flybridge prints, or run "flybridge link".',
    true,
  );
  if (token() === '')
    throw new Offline('This link has no token. Open the whole link that flybridge prints.', true);
  if (!/^[!-~]+$/.test(token())) throw wrongToken;
  const headers = { ...init.headers, authorization: `Bearer ${token()}` };
  const response = await fetch(path, { ...init, headers, signal: AbortSignal.timeout(REQUEST_MS) }).catch(
    () => {
      throw new Offline(
        'The agent does not answer. Is the board on, flybridge running, and this device on its network?',
      );
    },
  );
  if (response.ok) return response;
  if (response.status === 401 || (response.status === 429 && path === 'api/setup')) throw wrongToken;
  const { error } = (await response.json().catch(() => ({}))) as { error?: string };
  throw new Offline(error ?? `The agent does not answer (HTTP ${response.status}).`);
}

export async function fetchSetup(): Promise<Setup> {
  return (await call('api/setup')).json() as Promise<Setup>;
}

export async function postOffer(offer: string): Promise<{ answer: string; path: string }> {
  const response = await call('api/sessions', {
    method: 'POST',
    body: offer,
    headers: { 'content-type': 'application/sdp' },
  });
  // Relative, so that the page also works under a proxy's sub-path.
  return { answer: await response.text(), path: (response.headers.get('location') ?? '').replace(/^\//, '') };
}

export async function deleteSession(path: string): Promise<void> {
  await call(path, { method: 'DELETE', keepalive: true }).catch(() => {});
}
