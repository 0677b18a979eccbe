import { type Account, findAccount, findGroupId, isRoot } from '../system/accounts.ts';
import { Failure, messageOf, UsageError } from '../system/errors.ts';

/** For the camera and the player, which run as the agent's children. */
const MEDIA_GROUPS = ['video', 'render', 'audio'];

export function unprivilegedAccount(configured: string | undefined): Account {
  const account = configured ? findAccount(configured) : (findAccount('flybridge') ?? findAccount('nobody'));
  if (!account || account.uid === 0) {
    throw new UsageError(
      `server.user: "${configured ?? 'nobody'}" is root or is not in /etc/passwd. Name an unprivileged user.`,
    );
  }
  return account;
}

/** Gives up root for good. Returns the user's name, or nothing if there was no root to give up. */
export function dropRoot(configured: string | undefined): string | undefined {
  if (!isRoot()) return undefined;
  const account = unprivilegedAccount(configured);
  try {
    process.setgroups?.(MEDIA_GROUPS.flatMap((name) => findGroupId(name) ?? []));
    process.setgid?.(account.gid);
    process.setuid?.(account.uid);
  } catch (error) {
    throw new Failure(
      `Cannot become "${account.name}": ${messageOf(error)}. Allow CAP_SETUID and CAP_SETGID, or start as another user.`,
    );
  }
  return account.name;
}
