/** The open WebRTC sessions. */
import { randomUUID } from 'node:crypto';
import { LIMITS } from '../../../protocol/limits.ts';
import type { Role } from '../../../protocol/messages.ts';
import { messageOf } from '../../../system/errors.ts';
import { sparingly } from '../../../system/log.ts';
import type { AgentContext, Part } from '../../context.ts';
import type { Media } from '../../video/media.ts';
import { plainPeers } from '../plain-peer.ts';
import { noPortText, noRelayText } from './ice.ts';
import { PublicAddress } from './public-address.ts';
import { type Route, withRoutes } from './routes.ts';
import { isOffer } from './sdp.ts';
import { GatherError, Session } from './session.ts';

export type Opening =
  | { kind: 'opened'; id: string; answer: string }
  | { kind: 'full' }
  | { kind: 'bad_offer'; why: string }
  | { kind: 'no_port'; why: string };

export class Sessions implements Part {
  private readonly sessions = new Map<string, Session>();
  private readonly joinPlain: ReturnType<typeof plainPeers>;
  private readonly publicAddress: PublicAddress | undefined;
  private readonly warn: ReturnType<typeof sparingly>;

  constructor(
    private readonly context: AgentContext,
    private readonly media: Media,
  ) {
    this.joinPlain = plainPeers(context);
    this.warn = sparingly(context.log);
    const { public_ip } = context.config.webrtc;
    this.publicAddress = public_ip === undefined ? undefined : new PublicAddress(public_ip, context.log);
  }

  get count(): number {
    return this.sessions.size;
  }

  pilotLagMs(nowMs: number): number {
    for (const session of this.sessions.values()) if (session.isPilot()) return session.lagMs(nowMs);
    return 0;
  }

  async open(offer: string, role: Role, route: Route = {}): Promise<Opening> {
    if (!isOffer(offer))
      return {
        kind: 'bad_offer',
        why: 'it lacks a media section, ICE credentials or a fingerprint, or has over 8 sections or 2,000 lines',
      };
    if (!this.hasRoomFor(role)) return { kind: 'full' };
    const { context, media, joinPlain } = this;
    const id = randomUUID();
    const onEnded = (why: string): void => {
      this.sessions.delete(id);
      context.log.info({ role, open: this.count }, `A session ended: ${why}`);
    };
    const session = new Session({ context, media, joinPlain, onEnded }, role, offer, route);
    this.sessions.set(id, session);
    try {
      const [answer, outside] = await Promise.all([session.answer(), this.publicAddress?.current()]);
      const noRelay = noRelayText(context.config, answer);
      if (noRelay) this.warn({ role }, noRelay);
      return {
        kind: 'opened',
        id,
        answer: withRoutes(answer, route, {
          outside,
          port: context.config.webrtc.udp_port,
          boundTo: session.boundTo,
          checksOffer: session.checksOffer,
        }),
      };
    } catch (error) {
      session.end(`its offer could not be answered: ${messageOf(error)}`);
      if (!(error instanceof GatherError)) return { kind: 'bad_offer', why: messageOf(error) };
      const why = noPortText(context.config);
      this.warn({ role }, why);
      return { kind: 'no_port', why };
    }
  }

  /** The watch-only token ends only its own kind. */
  end(id: string, role: Role): boolean {
    const session = this.sessions.get(id);
    if (!session || (role === 'watch' && session.role !== 'watch')) return false;
    session.end('it was deleted');
    return true;
  }

  stop(): void {
    for (const session of this.sessions.values()) session.end('the agent is stopping');
  }

  /** Watchers cannot take the last place, so they cannot keep the pilot out. */
  private hasRoomFor(role: Role): boolean {
    const watchers = [...this.sessions.values()].filter((session) => session.role === 'watch').length;
    return this.count < LIMITS.sessions && (role === 'pilot' || watchers < LIMITS.sessions - 1);
  }
}
