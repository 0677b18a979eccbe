/** The state, why it is so, and who the pilot is. */
import type { Phase, Setup, Tick } from '../../src/protocol/messages.ts';
import { byId, setData, setShown, setText } from './dom.ts';
import { PILOTS, REASONS, REFUSALS } from './words.ts';

export type PageState = Phase | 'connecting' | 'offline';

const title = byId('state');
const reason = byId('reason');
const refusal = byId('refusal');
const pilot = byId('pilot');

function show(state: PageState, why: string, refused: string, who: string): void {
  if (document.body.dataset.state !== state) {
    document.body.dataset.state = state;
    document.title = `${state} · flybridge`;
    title.textContent = state;
    byId('state-icon').setAttribute('href', `#i-${state}`);
  }
  setText(reason, why);
  setText(refusal, refused);
  setText(pilot, who);
}

export function showSetup({ vehicle, bench, role }: Setup): void {
  setData(document.body, 'role', role);
  document.body.classList.toggle('bench', bench);
  setText(byId('preset'), vehicle.preset);
  setShown(byId('bench'), bench);
}

export function showTick(tick: Tick): void {
  const why = [REASONS[tick.reason], tick.detail].filter(Boolean).join(' ');
  // The agent remembers a refusal until the next attempt, which may be long after its cause has gone.
  const current = tick.refused === 'busy' ? tick.state !== 'disarmed' : tick.state === 'disarmed';
  const holds = tick.refused && current && (tick.refused !== 'fault' || tick.detail);
  show(tick.state, why, tick.refused && holds ? REFUSALS[tick.refused] : '', PILOTS[tick.pilot]);
}

export function showNoLink(state: 'connecting' | 'failsafe' | 'offline', why: string): void {
  show(state, why, '', '');
}
