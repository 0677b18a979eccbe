/** What a client may ask of the agent, and the answers that are the same on every way in. */
import { LIMITS } from '../../protocol/limits.ts';
import type { ConfigProblem, Role, Setup } from '../../protocol/messages.ts';
import { printable } from '../../system/text.ts';
import type { AgentContext } from '../context.ts';
import { mayStop } from '../peers/peer.ts';
import type { Opening, Sessions } from '../peers/webrtc/sessions.ts';
import { iceServers, usesClock } from '../peers/webrtc/turn-login.ts';
import type { Settings } from '../settings.ts';
import type { Media } from '../video/media.ts';

export interface Services {
  context: AgentContext;
  sessions: Sessions;
  media: Media;
  settings: Settings;
  /** Why the config cannot be read, while it cannot. */
  problems(): ConfigProblem[] | undefined;
}

/** The status is HTTP's. */
export interface Refused {
  status: number;
  body: { error: string; problems?: ConfigProblem[] };
}

export function refused(status: number, error: string): Refused {
  return { status, body: { error } };
}

export const OFFER_TOO_LARGE = refused(413, `An offer may be ${LIMITS.offerBytes} bytes at most.`);
export const NO_SUCH_SESSION = refused(404, 'There is no such session.');
export const FAILED = refused(500, "The request failed. flybridge's log says why.");

/** A line of the config may hold a password, so a watcher is not shown it. */
export function inRescue(role: Role, problems: ConfigProblem[]): Refused {
  const error = "The vehicle's config cannot be read, so nothing is driven.";
  return { status: 503, body: role === 'pilot' ? { error, problems } : { error } };
}

export function notOpened(opening: Exclude<Opening, { kind: 'opened' }>): Refused {
  if (opening.kind === 'bad_offer') return refused(400, `That is not a usable SDP offer: ${opening.why}.`);
  if (opening.kind === 'no_port') return refused(503, opening.why);
  return refused(
    429,
    `There is room for ${LIMITS.sessions} sessions, one of them kept for a pilot. Close another page.`,
  );
}

export function setup({ context: { config, options }, media, settings }: Services, role: Role): Setup {
  return {
    role,
    may_stop: mayStop(config, role === 'pilot'),
    bench: options.bench,
    // The file's path is no business of a watcher's.
    warnings: config.warnings.map((warning) => warning.slice(`${printable(config.source)}: `.length)),
    vehicle: config.vehicle,
    settings_revision: settings.revision,
    ice_servers: iceServers(config),
    turn_clock_s: usesClock(config) ? Math.round(Date.now() / 1000) : undefined,
    media: media.offers(),
  };
}
