/** Polls the gamepads and radios: browsers have no event for a stick. One of them steers, and any can stop. */

import type { PilotInput, Reading } from '../../src/client/pilot-input.ts';
import { ARM_KEYS } from '../../src/protocol/keys.ts';
import type { Vehicle } from '../../src/protocol/vehicle.ts';
import type { Orders } from './orders.ts';
import type { Device, Pad } from './pad.ts';
import { PadList } from './pad-list.ts';
import { Pickup } from './pickup.ts';
import type { Profile } from './radio.ts';

const POLL_MS = 4;
const SEARCH_MS = 200;
const RETAKE_HOLD_MS = 1000;

type Learner = (pads: readonly Pad[]) => void;

export interface GamepadHost {
  isBound(code: string): boolean;
  /** Whether this page has the vehicle armed, or in failsafe. */
  isDriving(): boolean;
  onDevice(device: Device | undefined): void;
}

export class Gamepads {
  private readonly list = new PadList();
  private readonly pickup = new Pickup();
  private learner: Learner | undefined;
  private followed: Pad | undefined;
  /** A radio's throttle may be anywhere, so one that turns up while armed waits for the next disarm. */
  private live = false;
  private held: string[] = [];
  private startHeldSinceMs: number | undefined;
  private focused = document.hasFocus();
  private sent = '';
  private timer = setTimeout(() => this.poll());

  constructor(
    private readonly input: PilotInput,
    private readonly orders: Orders,
    private readonly host: GamepadHost,
  ) {
    addEventListener('gamepadconnected', () => this.poll());
    addEventListener('gamepaddisconnected', ({ gamepad }) => {
      this.list.forget(gamepad?.index);
      this.poll();
    });
    // Some browsers freeze the readings of a window that has lost the focus.
    for (const type of ['blur', 'focus']) {
      addEventListener(type, () => {
        this.focused = type === 'focus';
        this.poll();
      });
    }
  }

  get learning(): boolean {
    return this.learner !== undefined;
  }

  fit({ controls }: Vehicle): void {
    this.pickup.controls = controls;
  }

  /** A learner gets every device, and the vehicle gets none. */
  learnWith(learner: Learner | undefined): void {
    this.learner = learner;
    // At once: arming must not slip in before the next poll.
    if (learner) this.mask();
  }

  useProfile(pad: Pad, profile: Profile): void {
    pad.profile = profile;
    this.followed = pad;
    this.live = false;
    this.host.onDevice(pad);
  }

  private poll(): void {
    const { list } = this;
    const nowMs = performance.now();
    list.refresh(nowMs);
    const busy = this.learning || list.pads.some(({ kind }) => kind !== 'unknown');
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.poll(), busy ? POLL_MS : SEARCH_MS);

    const stopped = list.pads.some((pad) => pad.struck.some((code) => pad.isStop(code)));
    if (stopped) this.orders.stop();
    const inView = this.focused && !document.hidden;
    const changed = this.follow(inView);
    const pad = this.followed;
    if (pad && this.learner) {
      this.learner(list.pads);
      this.mask();
    } else if (!pad || pad.kind === 'unknown') {
      this.send({ axes: {}, levers: [] });
    } else {
      const driving = this.host.isDriving();
      this.live ||= !driving;
      if (!inView || !this.live) {
        this.mask();
        return;
      }
      // Axes first: an arm button must be judged against where the sticks are now.
      this.send(this.pickup.filter(pad.reading, driving));
      if (pad.pushed.length > 0) this.orders.noteSteering();
      // Stop wins over Start, and the press that takes over from another pad must not also flip a switch.
      const struck = stopped || (changed && pad !== list.owner) ? [] : pad.struck;
      this.readButtons(pad, struck, nowMs);
    }
  }

  /** Says whether the followed pad has changed. */
  private follow(inView: boolean): boolean {
    const { list, followed: before } = this;
    const kept = before && list.has(before) ? before : undefined;
    if (before && !kept && before.kind !== 'unknown' && this.live) this.input.stops.letGo('gamepad');
    const pad = kept && (this.learning || !inView) ? kept : list.choose(kept, this.host.isDriving());
    if (pad === before) return false;
    this.followed = pad;
    this.live = pad?.kind === 'standard';
    this.releaseButtons();
    this.pickup.restart(pad?.pushed);
    this.host.onDevice(pad);
    return true;
  }

  private mask(): void {
    this.pickup.restart();
    this.releaseButtons();
    this.send({ axes: {}, levers: [], masked: true });
  }

  private send(reading: Reading): void {
    const text = JSON.stringify(reading);
    if (text === this.sent) return;
    this.sent = text;
    this.input.setAxes('gamepad', reading);
  }

  private releaseButtons(): void {
    for (const code of this.held.splice(0)) this.letGo(code);
    this.startHeldSinceMs = undefined;
  }

  private letGo(code: string): void {
    this.input.keyUp(code);
    // The page's own buttons may press the same key, and always in full.
    this.input.pull(code, 1);
  }

  private readButtons(pad: Pad, struck: string[], nowMs: number): void {
    const isStart = (code: string): boolean => pad.hasLayout && ARM_KEYS.includes(code);
    for (const code of this.held) if (!pad.down.includes(code)) this.letGo(code);
    this.held = this.held.filter((code) => pad.down.includes(code));
    for (const code of this.held) this.input.pull(code, pad.pull(code));
    for (const code of struck) {
      if (isStart(code)) {
        this.startHeldSinceMs = nowMs;
        this.orders.arm();
      } else if (!pad.isStop(code) && this.host.isBound(code)) {
        this.held.push(code);
        this.orders.noteSteering();
        this.input.pull(code, pad.pull(code));
        this.input.keyDown(code, false);
      }
    }
    if (!pad.down.some(isStart) || !this.orders.mayRetake) this.startHeldSinceMs = undefined;
    if (nowMs - (this.startHeldSinceMs ?? nowMs) < RETAKE_HOLD_MS) return;
    this.startHeldSinceMs = undefined;
    this.orders.retake();
  }
}
