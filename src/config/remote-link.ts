import { MIN_REMOTE_TOKEN, remoteFragment } from '../protocol/remote/link.ts';
import { loginOf, type Remote } from './sections/remote.ts';

/** With no `page_url` we cannot know where the owner keeps the page. The link is then pasted into it. */
const SAVED_PAGE = 'file:///flybridge.html';

export const SHORT_TOKEN = `has under ${MIN_REMOTE_TOKEN} characters, so a broker could guess it, and it opens no remote link. Use a longer one.`;

/** Undefined for a token that is too short. */
export function remoteLinkTo(remote: Remote, vehicle: string, token: string): string | undefined {
  if (token.length < MIN_REMOTE_TOKEN) return undefined;
  const { url, user, password } = loginOf(remote, 'page');
  return `${remote.page_url ?? SAVED_PAGE}#${remoteFragment({ broker: url.href, user, password, vehicle, token })}`;
}
