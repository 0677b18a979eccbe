/** Signalling through the vehicle's own HTTP port. */
import { type ConfigProblem, type Setup, TOKEN_HEADER } from '../protocol/messages.ts';
import type { SettingsReply, SettingsRequest } from '../protocol/settings.ts';
import { readingsOf, tokenIn } from './link-token.ts';
import { BadLink, Offline } from './offline.ts';
import { SETTINGS_REFUSALS, type Signalling } from './signalling.ts';

const REQUEST_MS = 8000;
/** Otherwise Chromium holds a request back while an earlier one for the same address hangs. */
const UNCACHED = { cache: 'no-store' } as const;
const NO_TOKEN = 'This link has no token. Open the whole link that flybridge prints.';
const WRONG_TOKEN = 'Wrong token. Open the link that flybridge prints, or run "flybridge link".';

const SETTINGS_ROUTES = {
  values: ['GET', 'api/settings'],
  change: ['PUT', 'api/settings'],
  form: ['GET', 'api/settings/form'],
  undo: ['POST', 'api/settings/undo'],
} as const;

export type Fetch = (url: URL, init: RequestInit) => Promise<Response>;

export interface HttpOptions {
  /** In place of the global one. It may fail with an `Offline` that says more. */
  fetch?: Fetch;
  /** Leaves `Authorization` to the browser, which may need it for a proxy's login. */
  inBrowser?: boolean;
  /** Tried if the link's own token is refused. */
  spareToken?: string | undefined;
}

/** An answer that is not flybridge's own came from something in between. */
function fromProxy(status: number): Offline {
  return [401, 403, 407].includes(status)
    ? new Offline(
        `A proxy in front of the vehicle wants its own login (HTTP ${status}). Reload to sign in.`,
        true,
      )
    : new Offline(`The vehicle does not answer, but a proxy in front of it does (HTTP ${status}).`);
}

export class HttpSignalling implements Signalling {
  /** The first is in use. */
  private tokens: string[];

  /** `link` is what flybridge prints. */
  constructor(
    private readonly link: string,
    private readonly options: HttpOptions = {},
  ) {
    this.tokens = [...new Set([tokenIn(link), options.spareToken ?? ''].flatMap(readingsOf))];
  }

  /** After `setup` has succeeded, the one that was accepted. */
  get token(): string {
    return this.tokens[0] ?? '';
  }

  async setup(): Promise<Setup> {
    const { token } = this;
    try {
      const response = await this.call('api/setup');
      this.tokens = [token];
      return (await response.json()) as Setup;
    } catch (error) {
      const others = this.tokens.filter((other) => other !== token);
      if (!(error instanceof BadLink) || others.length === 0) throw error;
      this.tokens = others;
      return this.setup();
    }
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

  async settings(request: SettingsRequest): Promise<SettingsReply> {
    const [method, path] = SETTINGS_ROUTES[request.kind];
    const body = request.kind === 'change' ? JSON.stringify(request.changes) : null;
    const init = { method, body, headers: { 'content-type': 'application/json' } };
    const response = await this.call(path, init, SETTINGS_REFUSALS);
    return { status: response.status, body: await response.json() } as SettingsReply;
  }

  close(): void {
    // Each request ends by itself.
  }

  /** A status in `answers` is no failure, if it is flybridge's own. */
  private async call(
    path: string,
    init: RequestInit = {},
    answers: readonly number[] = [],
  ): Promise<Response> {
    const { token } = this;
    if (token === '') throw new BadLink(tokenIn(this.link) === '' ? NO_TOKEN : WRONG_TOKEN);
    const proof: Record<string, string> = this.options.inBrowser
      ? { [TOKEN_HEADER]: token }
      : { authorization: `Bearer ${token}` };
    const headers = { ...init.headers, ...proof };
    const signal = AbortSignal.timeout(REQUEST_MS);
    const send = this.options.fetch ?? fetch;
    const response = await send(new URL(path, this.link), { ...init, ...UNCACHED, headers, signal }).catch(
      (error: unknown) => {
        if (error instanceof Offline) throw error;
        throw new Offline(
          'The vehicle does not answer. Is the board on, flybridge running, and this device on its network?',
        );
      },
    );
    if (response.ok) return response;
    const { error, problems } = (await response
      .clone()
      .json()
      .catch(() => ({}))) as {
      error?: string;
      problems?: ConfigProblem[];
    };
    if (typeof error !== 'string') throw fromProxy(response.status);
    if (answers.includes(response.status)) return response;
    if (response.status === 401 || (response.status === 429 && path === 'api/setup'))
      throw new BadLink(WRONG_TOKEN);
    throw new Offline(error, false, problems);
  }
}
