/**
 * Arming and failsafe as Betaflight 2025.12.6's simulator showed them, with its default delays.
 * The arm switch is AUX 1 above 1700 µs. Time is an argument.
 */
const SIGNAL_LOST_MS = 150;
const IDLE_AFTER_MS = 300;
const PROCEDURE_AFTER_MS = 1500;
const RECOVERY_MS = 500;
const FRAMES_TO_DISARM = 4;
const STICK_TO_END_RESCUE_US = 150;
const THROTTLE_LOW_US = 1050;
const RESCUE_THROTTLE_US = 1600;

const BLOCKER_BITS = { failsafe: 1, signal: 2, earlySwitch: 3, throttle: 7, tilt: 8, armSwitch: 28 };
const BOX_IDS = [0, 1, 2, 3, 6, 27, 11, 46, 7, 13, 19, 20, 26, 30, 32, 33, 34, 36, 37, 45, 49, 51, 52, 53];

export class Betaflight {
  armed = false;
  /** Which procedure is running. */
  failsafe: 'rescue' | 'drop' | undefined;
  tilted = false;
  /** Why it disarmed, each time. */
  readonly disarms: ('switch' | 'failsafe')[] = [];
  /** Roll, pitch, throttle, yaw and 14 AUX. A channel that no frame has set stays in the middle. */
  channelsUs = [1500, 1500, 1000, 1500, 1000, ...Array(13).fill(1500)];
  private nowMs = 0;
  private frameAtMs = Number.NEGATIVE_INFINITY;
  private signalSinceMs = 0;
  private lowFrames = 0;
  private earlySwitch = false;
  private refusedSwitch = false;

  constructor(private readonly procedure: 'rescue' | 'drop' = 'rescue') {}

  /** What the motors get. 0 is off. */
  get throttleUs() {
    if (!this.armed) return 0;
    if (this.failsafe) return RESCUE_THROTTLE_US;
    return this.nowMs - this.frameAtMs > IDLE_AFTER_MS ? 1000 : this.channelsUs[2];
  }

  get hasSignal() {
    return this.nowMs - this.frameAtMs <= SIGNAL_LOST_MS;
  }

  get blockers() {
    const raised = {
      failsafe: this.failsafe === 'drop',
      signal: !this.signalFor(RECOVERY_MS),
      earlySwitch: this.earlySwitch,
      throttle: !this.armed && this.hasSignal && this.channelsUs[2] >= THROTTLE_LOW_US,
      tilt: !this.armed && this.tilted,
      armSwitch: this.refusedSwitch,
    };
    return Object.keys(raised).filter((name) => raised[name]);
  }

  get modeText() {
    if (this.failsafe) return this.failsafe === 'drop' ? '!FS!' : 'RTH';
    if (this.armed) return 'AIR';
    return this.blockers.length > 0 ? 'AIR!' : 'AIR*';
  }

  advance(nowMs: number) {
    this.nowMs = nowMs;
    if (!this.armed || this.failsafe || nowMs - this.frameAtMs <= PROCEDURE_AFTER_MS) return;
    this.failsafe = this.procedure;
    if (this.procedure === 'drop') {
      this.disarm('failsafe');
      this.refusedSwitch = this.channelsUs[4] > 1700;
    }
  }

  receive(widthsUs: number[], nowMs: number) {
    this.advance(nowMs);
    const returned = !this.hasSignal;
    if (returned) this.signalSinceMs = nowMs;
    this.frameAtMs = nowMs;
    this.channelsUs = this.channelsUs.map((widthUs, i) => widthsUs[i] ?? widthUs);

    const stickMoved = [0, 1, 3].some((i) => Math.abs(widthsUs[i] - 1500) > STICK_TO_END_RESCUE_US);
    this.earlySwitch ||= returned && this.failsafe === 'drop';
    if (
      this.failsafe === 'drop' ? this.signalFor(2 * RECOVERY_MS) : this.signalFor(RECOVERY_MS) && stickMoved
    )
      this.failsafe = undefined;
    // A failsafe takes no notice of any switch.
    if (!this.failsafe) this.onSwitch(this.channelsUs[4] > 1700, returned);
  }

  /** The payload of its reply to an MSP request, if it knows the command. */
  answer(command: number) {
    if (command === 2) return Buffer.from('BTFL');
    if (command === 119) return Buffer.from(BOX_IDS);
    if (command === 108) return Buffer.alloc(6);
    if (command !== 101) return undefined;
    const active = [
      this.armed && 0,
      this.failsafe !== undefined && 1,
      this.failsafe === 'drop' && 27,
      this.failsafe === 'rescue' && 46,
    ];
    const bits = (list: number[]) => list.reduce((flags, bit) => flags | (1 << bit), 0);
    const status = Buffer.alloc(25);
    status.writeUInt32LE(bits(active.filter((id) => id !== false).map((id) => BOX_IDS.indexOf(id))), 6);
    status[16] = BLOCKER_BITS.armSwitch + 1;
    status.writeUInt32LE(bits(this.blockers.map((name) => BLOCKER_BITS[name])), 17);
    return status;
  }

  private signalFor(ms: number) {
    return this.hasSignal && this.nowMs - this.signalSinceMs >= ms;
  }

  private onSwitch(on: boolean, signalReturned: boolean) {
    this.lowFrames = on ? 0 : this.lowFrames + 1;
    if (!on) {
      this.earlySwitch = false;
      this.refusedSwitch = false;
      if (this.armed && this.lowFrames >= FRAMES_TO_DISARM) this.disarm('switch');
    } else if (!this.armed) {
      this.earlySwitch ||= signalReturned;
      this.refusedSwitch = this.blockers.length > 0;
      this.armed = !this.refusedSwitch;
    }
  }

  private disarm(why: 'switch' | 'failsafe') {
    this.armed = false;
    this.disarms.push(why);
  }
}
