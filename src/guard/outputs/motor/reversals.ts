/** Makes a motor rest before it turns the other way, since a sudden reversal draws twice its stall current. */
import { motorDuty } from '../../../control/duty.ts';
import type { Channel } from '../../../protocol/vehicle.ts';
import { nowMs } from '../../../system/clock.ts';

interface Run {
  way: number;
  /** When the device was known to have a duty of zero. */
  restingSinceMs?: number;
}

export class Reversals {
  /** By channel: the way that it last turned. */
  private readonly runs = new Map<number, Run>();
  private waiting: number[] = [];
  private timer: NodeJS.Timeout | undefined;

  /** `onRested` must write the wanted widths again. */
  constructor(
    private readonly channels: readonly Channel[],
    private readonly onRested: () => void,
  ) {}

  /** The widths to write now: those wanted, but `center` for a motor that has yet to rest. */
  admit(wantedUs: readonly number[]): readonly number[] {
    this.stop();
    this.waiting = [];
    return wantedUs.map((widthUs, i) => {
      const channel = this.channels[i] as Channel;
      const way = Math.sign(motorDuty(channel, widthUs));
      if (way === 0) return widthUs;
      if (this.runs.get(i)?.way === -way && this.restLeftMs(i) > 0) {
        this.waiting.push(i);
        return channel.centerUs;
      }
      this.runs.set(i, { way });
      return widthUs;
    });
  }

  /** The device has these widths. A rest counts from here, however slow the device is. */
  confirm(widthsUs: readonly number[]): void {
    for (const [i, run] of this.runs)
      if (motorDuty(this.channels[i] as Channel, widthsUs[i] ?? 0) === 0) run.restingSinceMs ??= nowMs();
    if (this.waiting.length > 0)
      this.timer = setTimeout(this.onRested, Math.min(...this.waiting.map((i) => this.restLeftMs(i))) + 1);
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private restLeftMs(i: number): number {
    const restedMs = nowMs() - (this.runs.get(i)?.restingSinceMs ?? Number.POSITIVE_INFINITY);
    return (this.channels[i]?.motor?.restMs ?? 0) - restedMs;
  }
}
