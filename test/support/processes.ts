import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { nowMs } from '../../src/system/clock.ts';

export function procField(pid: number, file: string, name: string) {
  return new RegExp(`^${name}:\\s+(.*)$`, 'm').exec(readFileSync(`/proc/${pid}/${file}`, 'utf8'))[1];
}

export function isRunning(pid: number) {
  try {
    return !procField(pid, 'status', 'State').startsWith('Z');
  } catch {
    return false;
  }
}

export function descriptorCount(pid: number) {
  return readdirSync(`/proc/${pid}/fd`).length;
}

/** As the process's own user, since root in a container may not set another's limits. */
export function limitDescriptors(pid: number, limit: number) {
  const [uid, gid] = ['Uid', 'Gid'].map((name) => Number.parseInt(procField(pid, 'status', name), 10));
  execFileSync('prlimit', ['--pid', String(pid), `--nofile=${limit}:`], { uid, gid });
}

/** The limit that leaves a process this many free descriptors. */
export function limitLeaving(pid: number, free: number) {
  const open = new Set(readdirSync(`/proc/${pid}/fd`).map(Number));
  return Array.from({ length: 200 }, (_, fd) => fd).filter((fd) => !open.has(fd))[free];
}

export function memoryMb(pid: number, field = 'Pss') {
  return Number.parseInt(procField(pid, 'smaps_rollup', field), 10) / 1024;
}

/** SIGKILLs the process group of a page's browser, and returns when that was. */
export async function killBrowser(page) {
  const session = await page.context().browser().newBrowserCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const atMs = nowMs();
  process.kill(-processInfo.find(({ type }) => type === 'browser').id, 'SIGKILL');
  return atMs;
}
