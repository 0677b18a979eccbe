/** What `connect` gives a script. It checks each call and passes it on, and keeps what comes back. */
import { RateLimit } from '../../protocol/rate-limit.ts';
import { checkAxes, checkLevers, checkSwitch } from './checks.ts';
import { CONNECTED, type Commands, type Port, type Problem, type Report } from './port.ts';
import {
  type Axes,
  type Axis,
  type Setup,
  type Telemetry,
  VehicleError,
  type VehicleEvents,
  type VehicleState,
} from './types.ts';

/** Calls that come faster are merged, so that a tight loop cannot flood the link. */
const COMMAND_GAP_MS = 4;
/** A few calls in a row leave at once, since the script's next line may block the timer that would send them. */
const COMMAND_BURST = 20;
const CLOSED: Problem = {
  code: 'closed',
  message: 'The connection was closed. Call connect() for a new one.',
};

type Listener<Name extends keyof VehicleEvents> = (value: VehicleEvents[Name]) => void;

export class Vehicle {
  /** Its channels and controls, and what this link may do. */
  setup!: Setup;
  state: VehicleState = { state: 'offline', driving: false, barred: false, airborne: false };
  /** The outputs in µs, by channel name. 0 is no pulses. */
  channels: Record<string, number> = {};
  /** The newest of each topic. It is empty while the link is down. */
  telemetry: Partial<Telemetry> = {};

  private readonly port: Port;
  /** Each listener, and whether it is called only once. */
  private readonly listeners = {
    state: new Map<Listener<never>, boolean>(),
    telemetry: new Map<Listener<never>, boolean>(),
    channels: new Map<Listener<never>, boolean>(),
  };
  private readonly waiting = new Map<number, (problem?: Problem) => void>();
  private latest: { type: 'arm' | 'stop'; id: number; done: Promise<void> } | undefined;
  private unsent: Commands | undefined;
  private readonly rate = new RateLimit(1000 / COMMAND_GAP_MS, COMMAND_BURST);
  private timer: ReturnType<typeof setTimeout> | undefined;
  private ended: Problem | undefined;

  private constructor(open: (hear: (report: Report) => void) => Port) {
    this.port = open((report) => this.hear(report));
  }

  /** @internal */
  static async over(open: (hear: (report: Report) => void) => Port): Promise<Vehicle> {
    const vehicle = new Vehicle(open);
    await vehicle.untilDone(CONNECTED);
    return vehicle;
  }

  /** Whether this script has the vehicle. A person's Stop or takeover makes it false. */
  get driving(): boolean {
    return this.state.driving;
  }

  /** Resolves once this script is driving, or rejects with a `VehicleError` that says why not. */
  arm(): Promise<void> {
    return this.ask('arm');
  }

  /**
   * Disarms, and resolves once the vehicle has heard. With a flight controller it is the kill switch.
   * It gives false if the stop did not count, because this script had lost the vehicle to someone else.
   */
  async stop(): Promise<boolean> {
    await this.ask('stop');
    return this.state.state === 'disarmed' && !this.state.airborne;
  }

  /**
   * Sets the sticks, and centres those that are left out. They let go, and every motor rests, unless it is called
   * again within half a second. An axis in `levers` sets a position where a stick would set a speed.
   */
  setAxes(axes: Axes, { levers = [] }: { levers?: readonly Axis[] } = {}): void {
    const sticks = { axes: checkAxes(axes), levers: checkLevers(levers), atMs: this.port.nowMs() };
    this.command({ sticks, switches: {} });
  }

  /** Positions count from 0, and true is the last. It stays until the vehicle disarms, unless it runs a motor. */
  setSwitch(name: string, position: number | boolean): void {
    const wanted = { position: checkSwitch(this.setup.vehicle, name, position), atMs: this.port.nowMs() };
    this.command({ switches: { [name]: wanted } });
  }

  /** Under Node, a listener keeps the process alive until `off` or `close`. */
  on<Name extends keyof VehicleEvents>(name: Name, listener: Listener<Name>): this {
    return this.listen(name, listener, false);
  }

  once<Name extends keyof VehicleEvents>(name: Name, listener: Listener<Name>): this {
    return this.listen(name, listener, true);
  }

  off<Name extends keyof VehicleEvents>(name: Name, listener: Listener<Name>): this {
    this.listenersOf(name).delete(listener);
    this.updateHold();
    return this;
  }

  /** Leaves, which disarms if this script was driving. A script that simply ends need not call it. */
  close(): void {
    this.end(CLOSED);
  }

  private listenersOf(name: keyof VehicleEvents): Map<Listener<never>, boolean> {
    if (Object.hasOwn(this.listeners, name)) return this.listeners[name];
    throw new TypeError(`There is no event "${name}". They are ${Object.keys(this.listeners).join(', ')}.`);
  }

  private listen(name: keyof VehicleEvents, listener: Listener<never>, once: boolean): this {
    if (typeof listener !== 'function') throw new TypeError('A listener must be a function.');
    this.listenersOf(name).set(listener, once);
    this.updateHold();
    return this;
  }

  private updateHold(): void {
    if (this.ended) return;
    this.port.keepAlive(this.waiting.size > 0 || Object.values(this.listeners).some(({ size }) => size > 0));
  }

  private async untilDone(id: number): Promise<void> {
    const problem =
      this.ended ??
      (await new Promise<Problem | undefined>((resolve) => {
        this.waiting.set(id, resolve);
        this.updateHold();
      }));
    // Thrown here, so that the stack leads to the script's own line.
    if (problem) throw new VehicleError(problem.code, problem.message);
  }

  private ask(type: 'arm' | 'stop'): Promise<void> {
    const { latest } = this;
    // An arming is judged by what has been set before it, and nothing set before a stop may follow it.
    this.flush();
    if (latest?.type === type && this.waiting.has(latest.id)) return latest.done;
    const id = (latest?.id ?? CONNECTED) + 1;
    this.latest = { type, id, done: this.untilDone(id) };
    if (!this.ended) this.port.send({ type, id });
    return this.latest.done;
  }

  private command(more: Omit<Commands, 'type'>): void {
    if (this.ended) throw new VehicleError(this.ended.code, this.ended.message);
    const switches = { ...this.unsent?.switches, ...more.switches };
    this.unsent = { type: 'commands', ...this.unsent, ...more, switches };
    if (this.rate.allows(this.port.nowMs())) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), COMMAND_GAP_MS);
  }

  private flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (!this.unsent || this.ended) return;
    this.port.send(this.unsent);
    this.unsent = undefined;
  }

  private hear(report: Report): void {
    if (this.ended) return;
    if (report.type === 'ended') {
      this.end(report.problem);
    } else if (report.type === 'setup') {
      this.setup = report.setup;
    } else if (report.type === 'done') {
      this.waiting.get(report.id)?.(report.problem);
      this.waiting.delete(report.id);
      this.updateHold();
    } else {
      this.show(report);
    }
  }

  private show({ type, value }: Extract<Report, { value: unknown }>): void {
    if (type === 'state') this.state = value;
    else if (type === 'channels') this.channels = value;
    else this.telemetry = { ...this.telemetry, [value.topic]: value.data };
    if (this.state.state === 'offline') Object.assign(this, { channels: {}, telemetry: {} });
    for (const [listener, once] of [...this.listeners[type]]) {
      if (once) this.off(type, listener as Listener<typeof type>);
      listener(value as never);
    }
  }

  private end(problem: Problem): void {
    if (this.ended) return;
    this.ended = problem;
    clearTimeout(this.timer);
    this.port.close();
    for (const settle of this.waiting.values()) settle(problem);
    this.waiting.clear();
    this.show({
      type: 'state',
      value: { ...this.state, state: 'offline', reason: 'closed', detail: problem.message, driving: false },
    });
  }
}
