import { watch } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { readSecret, type Secrets } from '../storage/secret.ts';
import { TOKEN_FILES } from '../storage/token-files.ts';

/** An editor takes the file away or empties it for a moment, and a rotation writes two. */
const SETTLE_MS = 300;
const FILES = Object.values(TOKEN_FILES);

/** Tells when a token's file no longer holds the token that the agent uses. */
export class TokenWatch {
  private inUse: Secrets = {};
  /** By file: its inode and time when it was last read. */
  private readonly stamps = new Map<string, string>();
  private watching = false;
  private settling: NodeJS.Timeout | undefined;

  constructor(
    private readonly stateDir: string,
    private readonly onChange: () => void,
  ) {}

  /** Call this for each new agent. `onChange` comes once at most for each call. */
  expect(inUse: Secrets): void {
    this.inUse = inUse;
    if (!this.watching) this.watch();
    // The agent read the files a moment ago.
    void this.check();
  }

  private watch(): void {
    try {
      watch(this.stateDir, { persistent: false }, (_event, file) => {
        if (!FILES.includes(file ?? '')) return;
        clearTimeout(this.settling);
        this.settling = setTimeout(() => void this.check(), SETTLE_MS);
      }).on('error', () => {});
      this.watching = true;
    } catch {
      // The folder could not be made, so it holds no tokens to replace.
    }
  }

  private async check(): Promise<void> {
    const { inUse } = this;
    const changes = await Promise.all(FILES.map((file) => this.hasChanged(file, inUse[file])));
    if (!changes.includes(true) || inUse !== this.inUse) return;
    this.inUse = {};
    this.onChange();
  }

  private async hasChanged(file: string, secret: Secrets[string] | undefined): Promise<boolean> {
    // FLYBRIDGE_TOKEN overrides this file.
    if (!secret) return false;
    const path = join(this.stateDir, file);
    const stamp = await stat(path).then(
      ({ ino, mtimeMs }) => `${ino} ${mtimeMs}`,
      () => '',
    );
    try {
      const text = await readSecret(path);
      this.stamps.set(file, stamp);
      return text ? text.trim() !== secret.text.trim() : secret.stored;
    } catch {
      // A chmod can lock us out, and so can a rotation by another user. Only the second leaves a new file.
      return stamp !== (this.stamps.get(file) ?? stamp);
    }
  }
}
