/** Signalling through an MQTT broker, which can delay or drop what is said, but neither read nor change it. */
import type { ConfigProblem, Setup } from '../../protocol/messages.ts';
import { parseRemoteLink, type RemoteLink } from '../../protocol/remote/link.ts';
import type { Answer, Summary } from '../../protocol/remote/messages.ts';
import { NOT_DISARMED, type SettingsReply, type SettingsRequest } from '../../protocol/settings.ts';
import { readingsOf } from '../link-token.ts';
import { BadLink, Offline } from '../offline.ts';
import { SETTINGS_REFUSALS, type Signalling } from '../signalling.ts';
import { Broker } from './broker.ts';
import { Requests } from './requests.ts';

/** Throws a `BadLink` that says what is wrong. */
export function readRemoteLink(text: string): RemoteLink {
  const link = parseRemoteLink(text);
  if (!link) throw new BadLink('This link is not whole. Copy all of the one that "flybridge link" prints.');
  // A chat app may have added punctuation. An owner's own token that ends in some is left as it is.
  const [likeliest = ''] = readingsOf(link.token);
  return /^[A-Za-z0-9]{24}$/.test(likeliest) ? { ...link, token: likeliest } : link;
}

function bodyOf<Body>({ status, body }: Answer): Body {
  if (status < 300) return body as Body;
  const { error, problems } = body as { error: string; problems?: ConfigProblem[] };
  throw new Offline(error, false, problems);
}

export class RemoteSignalling implements Signalling {
  readonly remote = true;
  private readonly requests: Requests;
  /** Undefined once it is closed. */
  private driving: boolean | undefined = false;

  constructor(
    link: RemoteLink,
    private readonly broker = new Broker(link),
  ) {
    this.requests = new Requests(link, broker);
  }

  async summary(): Promise<Summary> {
    return bodyOf(await this.requests.ask({ kind: 'summary' }));
  }

  async setup(): Promise<Setup> {
    return bodyOf(await this.requests.ask({ kind: 'setup' }));
  }

  async offer(sdp: string): Promise<{ answer: string; id: string }> {
    return bodyOf(await this.requests.order({ kind: 'offer', sdp }));
  }

  async settings(request: SettingsRequest): Promise<SettingsReply> {
    if (this.driving) return NOT_DISARMED;
    const answer = await this.requests.order({ kind: 'settings', request });
    const { status, body } = answer;
    return { status, body: SETTINGS_REFUSALS.includes(status) ? body : bodyOf(answer) } as SettingsReply;
  }

  async end(session: string): Promise<void> {
    await this.requests.order({ kind: 'end', session }).catch(() => {});
  }

  /** A browser reads whatever a WebSocket is sent, so a broker could stall the page and trip the failsafe. */
  setDriving(driving: boolean): void {
    if (this.driving !== !driving) return;
    this.driving = driving;
    this.requests.bar(driving ? new Offline(NOT_DISARMED.body.error) : undefined);
    if (driving) this.broker.close();
  }

  close(): void {
    this.driving = undefined;
    this.requests.bar(new Offline('The connection was closed.', true));
    this.broker.close();
  }
}
