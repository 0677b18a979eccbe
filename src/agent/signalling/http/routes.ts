import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import createRouter from 'find-my-way';
import { LIMITS } from '../../../protocol/limits.ts';
import type { Role } from '../../../protocol/messages.ts';
import type { SettingsRequest } from '../../../protocol/settings.ts';
import type { Tokens } from '../../../storage/tokens.ts';
import { nowMs } from '../../../system/clock.ts';
import { messageOf } from '../../../system/errors.ts';
import { sparingly } from '../../../system/log.ts';
import type { Sessions } from '../../peers/webrtc/sessions.ts';
import { type Settings, TOO_LARGE } from '../../settings.ts';
import {
  FAILED,
  inRescue,
  NO_SUCH_SESSION,
  notOpened,
  OFFER_TOO_LARGE,
  type Refused,
  type Services,
  setup,
} from '../services.ts';
import { Access, authorizationIn } from './access.ts';
import type { Asset } from './assets.ts';
import { admitOrigin, readBody, refuse, reply, replyJson } from './replies.ts';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'DELETE', 'OPTIONS'] as const;

interface Call {
  request: IncomingMessage;
  response: ServerResponse;
  role: Role;
  id: string;
}

interface HttpServices extends Services {
  tokens: Tokens;
  assets: Asset[];
  status(): object;
}

function replyRefused(response: ServerResponse, { status, body }: Refused): void {
  replyJson(response, status, body);
}

export function routes(services: HttpServices): RequestListener {
  const { context, sessions } = services;
  const { origins, public_url } = context.config.server;
  const listed = public_url ? [...origins, public_url.split('/', 3).join('/')] : origins;
  const access = new Access(services.tokens);
  const warn = sparingly(context.log);
  const router = createRouter({
    defaultRoute: (request, response) => refuseUnrouted(request, response),
    onBadUrl: (_path, _request, response) => refuse(response, 400, 'That is not a valid path.'),
  });

  /** A WHEP player takes 405 to its PATCH as "no trickle ICE", but 404 as a session that has ended. */
  function refuseUnrouted(request: IncomingMessage, response: ServerResponse): void {
    const allowed = METHODS.filter((method) => router.find(method, request.url ?? '')).join(', ');
    admitOrigin(request, response, listed);
    if (allowed) response.setHeader('allow', allowed);
    refuse(
      response,
      allowed ? 405 : 404,
      allowed ? `This path takes only ${allowed}.` : 'There is nothing here.',
    );
  }

  async function authorize(request: IncomingMessage, response: ServerResponse): Promise<Role | null> {
    const address = request.socket.remoteAddress ?? '';
    const verdict = access.check(authorizationIn(request.headers), address, nowMs());
    if (verdict.role) return verdict.role;
    warn({ address }, 'Refused a request with a wrong or missing token');
    await sleep(verdict.delayMs);
    const tooMany = verdict.status === 429;
    if (tooMany) response.setHeader('retry-after', '60');
    else response.setHeader('www-authenticate', 'Bearer');
    const what = tooMany ? 'Too many wrong tokens' : 'Wrong or missing token';
    refuse(response, verdict.status, `${what}. "flybridge link" prints the right link.`);
    return null;
  }

  function api(
    method: 'GET' | 'POST' | 'PUT' | 'DELETE',
    path: string,
    handle: (call: Call) => void | Promise<void>,
  ): void {
    // A path with two methods needs its preflight only once.
    const methods: (typeof METHODS)[number][] = router.hasRoute('OPTIONS', path)
      ? [method]
      : [method, 'OPTIONS'];
    router.on(methods, path, async (request, response, { id = '' }) => {
      try {
        if (!admitOrigin(request, response, listed))
          return refuse(response, 403, 'This origin is not in server.origins.');
        if (request.method === 'OPTIONS') return void response.writeHead(204).end();
        const role = await authorize(request, response);
        const problems = services.problems();
        if (role && problems) replyRefused(response, inRescue(role, problems));
        else if (role) await handle({ request, response, role, id });
      } catch (error) {
        warn({ path, error: messageOf(error) }, 'A request failed');
        if (!response.headersSent) replyRefused(response, FAILED);
      }
    });
  }

  for (const { path, type, body } of services.assets) {
    router.on(['GET', 'HEAD'], path, (_request, response) => reply(response, 200, type, body));
  }
  api('GET', '/api/status', ({ response }) =>
    replyJson(response, 200, { ...services.status(), sessions: sessions.count }),
  );
  api('GET', '/api/setup', ({ response, role }) => replyJson(response, 200, setup(services, role)));
  const { settings } = services;
  api('GET', '/api/settings', (call) => answerSettings(settings, call, { kind: 'values' }));
  api('PUT', '/api/settings', (call) => changeSettings(settings, call));
  api('GET', '/api/settings/form', (call) => answerSettings(settings, call, { kind: 'form' }));
  api('POST', '/api/settings/undo', (call) => answerSettings(settings, call, { kind: 'undo' }));
  api('POST', '/api/sessions', (call) => openSession(sessions, call));
  api('DELETE', '/api/sessions/:id', ({ response, role, id }) => {
    if (sessions.end(id, role)) response.writeHead(204).end();
    else replyRefused(response, NO_SUCH_SESSION);
  });
  return (request, response) => router.lookup(request, response);
}

async function answerSettings(
  settings: Settings,
  { response, role }: Call,
  request: SettingsRequest,
): Promise<void> {
  const { status, body } = await settings.answer(role, request);
  replyJson(response, status, body);
}

async function changeSettings(settings: Settings, call: Call): Promise<void> {
  const text = await readBody(call.request, LIMITS.settingsBytes);
  if (text === undefined) return replyRefused(call.response, TOO_LARGE);
  let changes: unknown;
  try {
    changes = JSON.parse(text);
  } catch {
    // It is refused as anything else that is no object, after the role and the state have had their say.
  }
  return answerSettings(settings, call, { kind: 'change', changes });
}

async function openSession(sessions: Sessions, { request, response, role }: Call): Promise<void> {
  const offer = await readBody(request, LIMITS.offerBytes);
  if (offer === undefined) return replyRefused(response, OFFER_TOO_LARGE);
  if (!/^application\/sdp\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    return refuse(response, 400, 'Send an SDP offer with Content-Type: application/sdp.');
  }
  const host = request.headers.host?.replace(/:\d+$/, '').replace(/^\[|\]$/g, '');
  const opening = await sessions.open(offer, role, { local: request.socket.localAddress, host });
  if (opening.kind === 'full') response.setHeader('retry-after', '5');
  if (opening.kind !== 'opened') return replyRefused(response, notOpened(opening));
  response.setHeader('location', `/api/sessions/${opening.id}`);
  reply(response, 201, 'application/sdp', opening.answer);
}
