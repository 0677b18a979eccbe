/** What each request through a broker gets. The same parts answer as over HTTP. */
import { hostname } from 'node:os';
import { LIMITS } from '../../../protocol/limits.ts';
import type { Role } from '../../../protocol/messages.ts';
import type { Answer, RemoteRequest, Summary } from '../../../protocol/remote/messages.ts';
import type { SettingsRequest } from '../../../protocol/settings.ts';
import type { AgentContext } from '../../context.ts';
import { TOO_LARGE } from '../../settings.ts';
import { inRescue, NO_SUCH_SESSION, notOpened, OFFER_TOO_LARGE, type Services, setup } from '../services.ts';

function summary({ config, loop, telemetry }: AgentContext, role: Role): Summary {
  const { battery, flight } = telemetry.topics;
  const pack = battery?.volts ? battery : flight?.battery;
  return {
    name: config.remote?.name ?? hostname(),
    role,
    kind: config.vehicle.kit ?? config.vehicle.preset,
    state: loop.state.phase,
    airborne: Boolean(loop.state.airborne),
    battery: pack?.volts ? { volts: pack.volts, percent: pack.percent ?? undefined } : undefined,
  };
}

async function open({ sessions }: Services, role: Role, sdp: string): Promise<Answer> {
  if (Buffer.byteLength(sdp) > LIMITS.offerBytes) return OFFER_TOO_LARGE;
  const opening = await sessions.open(sdp, role, { remote: true });
  if (opening.kind !== 'opened') return notOpened(opening);
  return { status: 201, body: { id: opening.id, answer: opening.answer } };
}

async function askSettings({ settings }: Services, role: Role, request: SettingsRequest): Promise<Answer> {
  if (request.kind !== 'change') return settings.answer(role, { kind: request.kind });
  const { changes } = request;
  if (Buffer.byteLength(JSON.stringify(changes ?? null)) > LIMITS.settingsBytes) return TOO_LARGE;
  return settings.answer(role, { kind: 'change', changes });
}

export async function answer(services: Services, role: Role, request: RemoteRequest): Promise<Answer> {
  const problems = services.problems();
  if (problems) return inRescue(role, problems);
  if (request.kind === 'summary') return { status: 200, body: summary(services.context, role) };
  if (request.kind === 'setup') return { status: 200, body: setup(services, role) };
  if (request.kind === 'offer') return open(services, role, request.sdp);
  if (request.kind === 'settings') return askSettings(services, role, request.request);
  return services.sessions.end(request.session, role) ? { status: 204, body: null } : NO_SUCH_SESSION;
}
