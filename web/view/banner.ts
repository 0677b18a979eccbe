/** The state, why it is so, and who the pilot is. */

import type { StopTrouble } from '../../src/client/stops.ts';
import type { Phase, Setup, Tick } from '../../src/protocol/messages.ts';
import { byId, setData, setShown, setText } from './dom.ts';
import {
  AIRCRAFT_REASONS,
  CONTROLLER_DECIDES,
  MAY_BE_FLYING,
  notAtRest,
  PILOTS,
  REASONS,
  REFUSALS,
  SCRIPT_DRIVES,
  SCRIPT_IN_FLIGHT,
  SCRIPT_PILOT,
  STOP_TROUBLES,
  WATCH_ONLY,
  WILL_NOT_ARM,
} from './words.ts';

export type PageState = Phase | 'connecting' | 'offline';

const STOP_CHECK_MS = 100;

const title = byId('state');
const reason = byId('reason');
const refusal = byId('refusal');
const pilot = byId('pilot');
const retake = byId('retake');
const takeOver = byId('take-over');
const scriptsBarred = byId('scripts-barred');

function show(state: PageState, why: string, refused = '', who = '', tick?: Tick): void {
  const airborne = tick?.airborne === true;
  // Our outputs are off, but "disarmed" would be a lie about the aircraft.
  const word = airborne ? 'no control' : state;
  if (title.textContent !== word) {
    document.body.dataset.state = state;
    document.body.classList.toggle('airborne', airborne);
    document.title = `${word} · flybridge`;
    title.textContent = word;
    byId('state-icon').setAttribute('href', `#i-${airborne ? 'failsafe' : state}`);
    setShown(retake, airborne);
  }
  setShown(takeOver, tick?.scripts === 'driving');
  setShown(scriptsBarred, tick?.scripts === 'barred' && state === 'disarmed' && !airborne);
  setText(reason, why);
  setText(refusal, refused);
  setText(pilot, who);
}

function sentences(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

/** The agent remembers a refusal until the next attempt, which may be long after its cause has gone. */
function stillHolds(tick: Tick): boolean {
  const { refused } = tick;
  if (refused === 'busy') return tick.state !== 'disarmed' && tick.scripts !== 'driving';
  if (refused === 'in_flight') return tick.airborne === true || tick.scripts === 'driving';
  if (refused === 'not_at_rest' && tick.scripts === 'driving') return true;
  return tick.state === 'disarmed' && (refused !== 'fault' || !!tick.detail);
}

export class Banner {
  private setup: Setup | undefined;
  /** As far as the last tick knew. */
  private mayBeFlying = false;

  constructor(stopTrouble: () => StopTrouble | undefined) {
    setInterval(() => {
      const trouble = stopTrouble();
      setText(byId('stop-alarm'), trouble ? STOP_TROUBLES[trouble] : '');
    }, STOP_CHECK_MS);
  }

  fit(setup: Setup): void {
    const { vehicle, bench, role, may_stop } = setup;
    this.setup = setup;
    setData(document.body, 'role', role);
    document.body.classList.toggle('bench', bench);
    document.body.classList.toggle('barred', vehicle.armingBars.length > 0);
    setText(byId('preset'), vehicle.kit ?? vehicle.preset);
    setShown(byId('bench'), bench);
    setShown(byId('stop'), may_stop);
  }

  showTick(tick: Tick): void {
    const { aircraft = false, flightController } = this.setup?.vehicle ?? {};
    const airborne = tick.airborne === true;
    this.mayBeFlying = airborne || (aircraft && tick.state !== 'disarmed');
    const scripted = tick.scripts === 'driving';
    const why = sentences(
      scripted && SCRIPT_DRIVES,
      (aircraft && AIRCRAFT_REASONS[tick.reason]) || REASONS[tick.reason],
      tick.detail,
      airborne && MAY_BE_FLYING,
      aircraft && flightController && tick.state === 'failsafe' && CONTROLLER_DECIDES,
    );
    show(tick.state, why, this.refusalText(tick), scripted ? SCRIPT_PILOT : PILOTS[tick.pilot], tick);
  }

  /** Only the pilot's silence starts a failsafe. A watcher simply does not know. */
  showSilence(driving: boolean): void {
    const { aircraft, flightController } = this.setup?.vehicle ?? {};
    if (!driving) this.showNoLink('offline', 'No signal.');
    else if (!aircraft) show('failsafe', 'No signal. The vehicle goes safe by itself.');
    else show('failsafe', sentences('No signal.', flightController ? CONTROLLER_DECIDES : MAY_BE_FLYING));
  }

  showNoLink(state: 'connecting' | 'offline', why: string): void {
    show(state, sentences(this.mayBeFlying && MAY_BE_FLYING, why));
  }

  private refusalText(tick: Tick): string {
    const { refused, refused_detail: detail } = tick;
    const bars = this.setup?.vehicle.armingBars ?? [];
    // A bar is shown before anyone tries to arm.
    if (bars.length > 0) return [refused === 'config' ? REFUSALS.config : WILL_NOT_ARM, ...bars].join('\n');
    if (!refused || !stillHolds(tick)) return '';
    if (refused === 'watch_only' && !this.setup?.may_stop) return WATCH_ONLY;
    if (tick.scripts === 'driving' && detail) return `Not taken over.\n${detail}`;
    if (refused === 'in_flight' && tick.scripts === 'driving') return SCRIPT_IN_FLIGHT;
    if (refused === 'in_flight' && detail) return `Not retaken.\n${detail}`;
    const words = refused === 'not_at_rest' && this.setup ? notAtRest(this.setup.vehicle) : REFUSALS[refused];
    return detail ? `${words}\n${detail}` : words;
  }
}
