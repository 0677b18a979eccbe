/** The router's outside address, for a forwarded port. A name is looked up on Node's thread pool. */
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { nowMs } from '../../../system/clock.ts';
import { codeOf } from '../../../system/errors.ts';
import type { Log } from '../../../system/log.ts';

const FRESH_MS = 10_000;
/** A resolver that does not answer must not keep out a pilot on the LAN. */
const WAIT_MS = 1000;

export class PublicAddress {
  private address: string | undefined;
  private askedAtMs = Number.NEGATIVE_INFINITY;
  private asking: Promise<void> | undefined;

  constructor(
    private readonly name: string,
    private readonly log: Log,
  ) {}

  /** The last one known, if the lookup fails or is slow. */
  async current(): Promise<string | undefined> {
    if (isIP(this.name)) return this.name;
    if (nowMs() - this.askedAtMs > FRESH_MS) this.asking ??= this.ask();
    if (this.asking) await Promise.race([this.asking, sleep(WAIT_MS)]);
    return this.address;
  }

  private async ask(): Promise<void> {
    try {
      this.address = (await lookup(this.name, { family: 4 })).address;
    } catch (error) {
      this.log.warn(
        `webrtc.public_ip: ${this.name} could not be looked up (${codeOf(error)}). Check the name and the board's DNS.`,
      );
    }
    this.askedAtMs = nowMs();
    this.asking = undefined;
  }
}
