/** Works the link for a script, with the same code as the page. It takes orders, and reports what changes. */
import type { AgentMessage, Setup, Tick } from '../../protocol/messages.ts';
import type { Connection } from '../connection.ts';
import { Link, type LinkListener, type Prepared } from '../link.ts';
import { BadLink, Offline } from '../offline.ts';
import { isDriving } from '../session.ts';
import type { Signalling } from '../signalling.ts';
import { ScriptInput } from './input.ts';
import { CONNECTED, type Order, type Problem, type Report } from './port.ts';
import { whyNotArmed } from './refusals.ts';
import type { VehicleState } from './types.ts';

const ANSWER_MS = 5000;
const UNANSWERED = {
  arm: 'Not armed: the link to the vehicle is down.',
  stop: 'The stop has not reached the vehicle: the link is down. Its failsafe applies.',
};

const TOO_SLOW =
  "The link is too slow to drive on: each frame arrives later than the vehicle's link.timeout_ms.";

export interface PilotHost {
  nowMs(): number;
  newConnection(setup: Setup): Connection;
  report(report: Report): void;
}

export function problemOf(error: unknown): Problem {
  const message = error instanceof Error ? error.message : String(error);
  return { code: error instanceof BadLink ? 'bad_link' : 'offline', message };
}

export class ScriptPilot implements LinkListener {
  private readonly input: ScriptInput;
  private readonly link: Link;
  private readonly asked = new Map<number, { type: 'arm' | 'stop'; timer: ReturnType<typeof setTimeout> }>();
  /** The last report of each kind, as text. */
  private readonly told = new Map<string, string>();
  private setup: Setup | undefined;
  private state: VehicleState | undefined;
  private heard = false;
  private firstAck: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly signalling: Signalling,
    private readonly host: PilotHost,
  ) {
    this.input = new ScriptInput(host.nowMs);
    this.link = new Link(signalling, this.input, this);
    this.link.open();
  }

  take(order: Order): void {
    if (order.type === 'commands') {
      this.input.command(order);
      return;
    }
    const { type, id } = order;
    const giveUp = (): void => this.answer(id, { code: 'offline', message: UNANSWERED[type] });
    this.asked.set(id, { type, timer: setTimeout(giveUp, ANSWER_MS) });
    if (type === 'arm') {
      // It would count whenever the link came back.
      if (this.heard) this.input.arm();
      else giveUp();
    } else if (this.setup?.may_stop) {
      this.input.clear();
      this.input.stops.press();
    } else {
      this.answer(id, { code: 'watch_only', message: 'Not stopped: this link can only watch.' });
    }
  }

  close(): void {
    for (const { timer } of this.asked.values()) clearTimeout(timer);
    clearTimeout(this.firstAck);
    this.link.close();
    this.signalling.close();
  }

  prepare(setup: Setup): Prepared {
    const onLive = (): void => {
      this.setup = setup;
      this.input.controls = setup.vehicle.controls;
      this.host.report({ type: 'setup', setup });
      // Ticks go on coming over such a link, so nothing else would end the wait.
      this.firstAck ??= setTimeout(() => this.state || this.onOffline(new Offline(TOO_SLOW)), ANSWER_MS);
    };
    return { connection: this.host.newConnection(setup), onLive };
  }

  onMessage(message: AgentMessage): void {
    if (message.type === 'tick') this.onTick(message);
    if (message.type !== 'telemetry' || !this.heard) return;
    const { topic, data } = message;
    this.tell({ type: 'telemetry', value: { topic, data } } as Report, topic);
  }

  onRoundTrip(): void {}

  onSlowStart(): void {}

  /** Only the pilot's silence starts a failsafe, and a script's loop should ride that out. */
  onSilence(): void {
    if (this.state?.driving) this.showDown({ state: 'failsafe', reason: 'link_timeout', driving: true });
    else this.showDown({ state: 'offline', detail: 'No signal.', driving: false });
  }

  onOffline(why: Offline): void {
    if (why.final || !this.state) this.host.report({ type: 'ended', problem: problemOf(why) });
    else this.showDown({ state: 'offline', detail: why.message, driving: false });
  }

  private showDown(down: Omit<VehicleState, 'barred' | 'airborne'>): void {
    this.heard = false;
    if (!this.state) return;
    const { barred, airborne } = this.state;
    if (down.state === 'offline')
      for (const key of this.told.keys()) if (key !== 'state') this.told.delete(key);
    this.show({ ...down, barred, airborne });
  }

  private onTick(tick: Tick): void {
    const { state, reason, detail, scripts, airborne = false, widths } = tick;
    const [first, driving] = [!this.state, isDriving(tick)];
    this.heard = true;
    this.input.hearTick(tick.tick);
    if (this.state?.driving && !driving) this.input.clear();
    this.show({ state, reason, ...(detail && { detail }), driving, barred: scripts === 'barred', airborne });
    const named = this.setup?.vehicle.channels.map(({ name }, i) => [name, widths[i] ?? 0]) ?? [];
    this.tell({ type: 'channels', value: Object.fromEntries(named) });
    if (first) this.host.report({ type: 'done', id: CONNECTED });

    const { stops } = this.input;
    for (const [id, { type }] of this.asked) {
      if (type === 'stop' ? stops.isOwed() : stops.isArming()) continue;
      if (type === 'stop' || (driving && state === 'armed')) this.answer(id);
      else if (!driving) this.answer(id, whyNotArmed(tick));
    }
  }

  private show(state: VehicleState): void {
    this.state = state;
    this.tell({ type: 'state', value: state });
  }

  private tell(report: Report, key: string = report.type): void {
    const text = JSON.stringify(report);
    if (this.told.get(key) === text) return;
    this.told.set(key, text);
    this.host.report(report);
  }

  private answer(id: number, problem?: Problem): void {
    clearTimeout(this.asked.get(id)?.timer);
    this.asked.delete(id);
    this.host.report({ type: 'done', id, problem });
  }
}
