import { chmodSync, chownSync, closeSync, lstatSync, unlinkSync } from 'node:fs';
import { constants } from 'node:os';
import { findGroupId } from './accounts.ts';
import { addon, errnoName } from './addon.ts';
import { Failure, messageOf, UsageError } from './errors.ts';

const OTHER_PATH = 'Choose another path with --uv4l-socket, or set uv4l.enabled = false.';

/** What keeps us from using this path, if anything. A socket that nobody listens on is no obstacle. */
export function socketPathObstacle(path: string): string | undefined {
  let found: ReturnType<typeof lstatSync>;
  try {
    found = lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    return `cannot be reached (${messageOf(error)})`;
  }
  if (!found) return undefined;
  if (!found.isSocket())
    return `is ${found.isDirectory() ? 'a folder' : found.isSymbolicLink() ? 'a link' : 'a file'}, not a socket`;
  // Asking with the wrong socket type tells dead from alive without connecting, which would arm a listener.
  const result = addon().connectDatagram(path);
  if (result === -constants.errno.ECONNREFUSED) return undefined;
  if (result >= 0) closeSync(result);
  return result === -constants.errno.EACCES
    ? "is another user's socket"
    : 'is a socket that another program is listening on';
}

export function socketGroupId(group: string | undefined): number | undefined {
  const gid = group === undefined ? undefined : findGroupId(group);
  if (group !== undefined && gid === undefined)
    throw new UsageError(`uv4l.group: there is no group "${group}". Name one that is in /etc/group.`);
  return gid;
}

/** Listens at the path, for its owner alone unless a group is named. Returns the descriptor. */
export function listenAt(path: string, group: string | undefined): number {
  const gid = socketGroupId(group);
  const obstacle = socketPathObstacle(path);
  if (obstacle) throw new Failure(`${path} ${obstacle}, so it was left alone. ${OTHER_PATH}`);
  try {
    if (lstatSync(path, { throwIfNoEntry: false })) unlinkSync(path);
    const fd = addon().listenSeqpacket(path);
    if (fd < 0) throw new Error(errnoName(fd));
    if (gid !== undefined) {
      chownSync(path, -1, gid);
      chmodSync(path, 0o660);
    }
    return fd;
  } catch (error) {
    throw new Failure(`Cannot listen for UV4L at ${path}: ${messageOf(error)}. ${OTHER_PATH}`);
  }
}
