/** A script inside pigpiod that sets the safe widths when the guard's heartbeat stops. */
import { setTimeout as sleep } from 'node:timers/promises';
import { pinNumbers } from '../../../config/pins.ts';
import type { Channel } from '../../../protocol/vehicle.ts';
import { Failure } from '../../../system/errors.ts';
import { Bridge } from '../motor/bridge.ts';
import { COMMAND, type PigpiodSocket, words } from './daemon-socket.ts';

const LOOK_EVERY_MS = 200;
const KEEP_LOW_MS = 10;
const SLOTS = 32;
const HALTED = 1;
const RUNNING = 2;
/** "flyb". A script's text cannot be read back, so ours are known by this parameter. */
const MARK = 0x666c7962;

/** The script's state, then its parameters p0 to p4. */
interface Status {
  state: number;
  beat: number;
  mark: number;
  pins: number;
  fired: boolean;
}

/**
 * p0 is the heartbeat, p1 is 0 until the first pulse, and p4 is 1 once it has fired. It then halts, so it cannot undo a
 * later client's writes. With motors it keeps their pins low instead: a stalled network may still deliver an old duty.
 */
function scriptText(channels: readonly Channel[]): string {
  const watch = `tag 0 ld v0 p0 mils ${LOOK_EVERY_MS} lda p0 cmp v0 jnz 0 lda p1 cmp 0 jz 0`;
  // Motors first. "w" ends a pin's PWM too.
  const stops = channels
    .flatMap(({ motor }) => (motor ? new Bridge(motor).allLow().flat() : []))
    .map(({ pin }) => `w ${pin} 0`);
  const moves = channels
    .filter(({ safe, motor }) => !motor && safe !== 'hold')
    .map(({ pin, safe }) => `servo ${pin} ${safe === 'off' ? 0 : safe}`);
  const keepLow = stops.length > 0 ? ['ld p4 1 tag 1', `mils ${KEEP_LOW_MS}`, ...stops, 'jmp 1'] : [];
  return [watch, ...stops, ...moves, ...keepLow].join(' ');
}

function pinMask(channels: readonly Channel[]): number {
  return pinNumbers(channels).reduce((mask, pin) => mask | (1 << pin), 0);
}

async function statusOf(socket: PigpiodSocket, id: number): Promise<Status | undefined> {
  const { extension } = await socket.ask(COMMAND.PROCP, id);
  if (extension.length < 24) return undefined;
  const word = (i: number): number => extension.readInt32LE(4 * i);
  return { state: word(0), beat: word(1), mark: word(3), pins: word(4), fired: word(5) !== 0 };
}

/** The scripts that dead guards left on these pins. Fails if one still has a heartbeat. */
export async function findLeftovers(socket: PigpiodSocket, channels: readonly Channel[]): Promise<number[]> {
  const slots = await Promise.all(Array.from({ length: SLOTS }, (_, id) => statusOf(socket, id)));
  const ids: number[] = [];
  for (const [id, status] of slots.entries()) {
    if (status?.mark !== MARK || (status.pins & pinMask(channels)) === 0) continue;
    if (status.state === RUNNING && !status.fired) {
      await sleep(LOOK_EVERY_MS);
      if (((await statusOf(socket, id))?.beat ?? status.beat) !== status.beat)
        throw new Failure(
          `Another flybridge is already driving these pins of ${socket.name}. Stop it first.`,
        );
    }
    ids.push(id);
  }
  return ids;
}

export class Deadline {
  private beats = 0;
  /** Until then the script does nothing: there are no pulses, not even safe ones, before the first pilot. */
  live = false;

  private constructor(
    private readonly socket: PigpiodSocket,
    private readonly id: number,
  ) {}

  static async install(socket: PigpiodSocket, channels: readonly Channel[]): Promise<Deadline> {
    const id = await socket.demand('the script', COMMAND.PROC, 0, 0, Buffer.from(scriptText(channels)));
    const deadline = new Deadline(socket, id);
    try {
      await deadline.reach(HALTED);
      await socket.demand('the script', COMMAND.PROCR, id, 0, words(0, 0, MARK, pinMask(channels)));
      await deadline.reach(RUNNING);
    } catch (error) {
      await deadline.remove();
      throw error;
    }
    return deadline;
  }

  /** Fails if the script has fired or gone, since the pins are then not as we left them. */
  async feed(): Promise<void> {
    const [, status] = await Promise.all([
      this.socket.ask(COMMAND.PROCU, this.id, 0, words(++this.beats, Number(this.live))),
      statusOf(this.socket, this.id),
    ]);
    if (status?.state !== RUNNING || status.fired)
      throw new Error(`the deadline script in ${this.socket.name} has stopped`);
  }

  async remove(): Promise<void> {
    await this.socket.ask(COMMAND.PROCD, this.id);
  }

  /** A script has a thread of its own, which takes a moment to start. */
  private async reach(state: number): Promise<void> {
    for (let tries = 0; (await statusOf(this.socket, this.id))?.state !== state; tries++) {
      if (tries === 50) throw new Error('the script did not start');
      await sleep(10);
    }
  }
}
