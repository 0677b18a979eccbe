/** The architectures that we package for, and the Node runtime that each carries. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { run } from './shell.ts';

const NODE_VERSION = '24.24.0';
const CACHE = resolve('.cache/package');

export interface Target {
  debian: string;
  /** What Node and npm call it. */
  cpu: string;
  /** The prefix of its compiler and binutils. */
  triplet: string;
  /** Of the npm tarball node-linux-CPU at NODE_VERSION. */
  sha512: string;
}

export const TARGETS: readonly Target[] = [
  {
    debian: 'arm64',
    cpu: 'arm64',
    triplet: 'aarch64-linux-gnu',
    sha512: 'pxQg6NSyNSbDkc/kp1M+AiVWL5piml+GwA7qVlho/cwdJ/7EHbxWGlyM4rnaDtsSN6opRIRQb3mt0tzoslDotQ==',
  },
  {
    debian: 'amd64',
    cpu: 'x64',
    triplet: 'x86_64-linux-gnu',
    sha512: 'xYN4A7XAcYxmqIBttSk7fqc+bJzsZoID7vOkRt0Q15P21Sjc9NdoOQWk94YYs8LQNaCUhN7P0Kz0quC7Q6+/TA==',
  },
];

/** Unpacks the runtime (bin/node, include/node, LICENSE) into a new folder. */
export async function unpackRuntime({ cpu, sha512 }: Target, into: string): Promise<void> {
  const tarball = join(CACHE, `node-linux-${cpu}-${NODE_VERSION}.tgz`);
  mkdirSync(CACHE, { recursive: true });
  if (!existsSync(tarball)) await run('npm', ['pack', `node-linux-${cpu}@${NODE_VERSION}`], CACHE);
  if (createHash('sha512').update(readFileSync(tarball)).digest('base64') !== sha512) {
    rmSync(tarball);
    throw new Error(`${tarball} did not have the checksum in targets.ts, and was deleted. Try again.`);
  }
  mkdirSync(into, { recursive: true });
  await run('tar', ['-xzf', tarball, '--strip-components=1', '--exclude=openssl', '-C', into]);
}
