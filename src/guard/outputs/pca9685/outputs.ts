/** A PCA9685's sixteen outputs. Each pulse starts at count 0, so an output is known by the count at which it ends. */
import type { PromisifiedBus } from 'i2c-bus';
import type { Channel } from '../../../protocol/vehicle.ts';
import { Bridge, commandOf, type Step } from '../motor/bridge.ts';

const OUTPUT0 = 0x06;
const OUTPUTS = 16;
const COUNTS = 4096;
/** In an output's second byte this means always on, and in its fourth always off. */
const FULLY = 0x10;
/** An SMBus block holds 32 bytes, and an output takes four. */
const OUTPUTS_PER_TRANSFER = 8;

type Ends = readonly (readonly [output: number, end: number])[];

function bytesOf(end: number): number[] {
  if (end === 0) return [0, 0, 0, FULLY];
  return end === COUNTS ? [0, FULLY, 0, 0] : [0, 0, end & 0xff, end >> 8];
}

export class ChipOutputs {
  /** Nothing where a transfer has failed. */
  private readonly written: (number | undefined)[] = [];
  private readonly bridges: (Bridge | undefined)[];
  private failure: unknown;

  constructor(
    private readonly bus: Pick<PromisifiedBus, 'writeI2cBlock'>,
    private readonly address: number,
    private readonly channels: readonly Channel[],
    private readonly countsPerUs: number,
  ) {
    this.bridges = channels.map(({ motor }) => motor && new Bridge(motor));
  }

  /** Every output off, whatever a killed program left. */
  async silence(): Promise<void> {
    await this.lowerMotors();
    await this.setInRuns(Array.from({ length: OUTPUTS }, (_, output) => [output, 0]));
    this.report();
  }

  async lowerMotors(): Promise<void> {
    for (const bridge of this.bridges) if (bridge) await this.takeSteps(bridge, bridge.allLow());
    this.report();
  }

  /** Motors first, since theirs is the write that stops the vehicle. */
  async put(widthsUs: readonly number[]): Promise<void> {
    const servos: [number, number][] = [];
    for (const [i, channel] of this.channels.entries()) {
      const [bridge, widthUs = 0] = [this.bridges[i], widthsUs[i]];
      if (bridge) await this.takeSteps(bridge, bridge.stepsTo(commandOf(channel, widthUs)));
      else servos.push([channel.pin as number, Math.round(widthUs * this.countsPerUs)]);
    }
    await this.setInRuns(servos);
    this.report();
  }

  private report(): void {
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure;
  }

  /** Half a change may be full speed, so after a failure each output that still can goes low. */
  private async takeSteps(bridge: Bridge, steps: Step[]): Promise<void> {
    for (const step of steps) {
      if (await this.setTogether(step)) continue;
      bridge.doubt();
      for (const level of bridge.stepsTo('off').flat()) await this.setTogether([level]);
      bridge.doubt();
      return;
    }
  }

  /** The outputs of one transfer change at once, at its end. */
  private async setTogether(step: Step): Promise<boolean> {
    const ends: Ends = step.map(({ pin, duty }) => [pin, Math.round(duty * COUNTS)]);
    const pins = step.map(({ pin }) => pin);
    if (Math.max(...pins) - Math.min(...pins) < OUTPUTS_PER_TRANSFER) return this.transfer(ends);
    for (const end of ends) if (!(await this.transfer([end]))) return false;
    return true;
  }

  /** What has changed, in as few transfers as it takes. */
  private async setInRuns(ends: Ends): Promise<void> {
    let left = ends.filter(([output, end]) => this.written[output] !== end).sort(([a], [b]) => a - b);
    while (left[0]) {
      const beyond = left[0][0] + OUTPUTS_PER_TRANSFER;
      await this.transfer(left.filter(([output]) => output < beyond));
      left = left.filter(([output]) => output >= beyond);
    }
  }

  /** Outputs that lie between these get what they had. */
  private async transfer(ends: Ends): Promise<boolean> {
    const wanted = new Map(ends);
    const first = Math.min(...wanted.keys());
    const run = Array.from(
      { length: Math.max(...wanted.keys()) - first + 1 },
      (_, i) => wanted.get(first + i) ?? this.written[first + i] ?? 0,
    );
    const bytes = Buffer.from(run.flatMap(bytesOf));
    try {
      await this.bus.writeI2cBlock(this.address, OUTPUT0 + 4 * first, bytes.length, bytes);
      for (const [i, end] of run.entries()) this.written[first + i] = end;
      return true;
    } catch (error) {
      for (const output of wanted.keys()) this.written[output] = undefined;
      this.failure ??= error;
      return false;
    }
  }
}
