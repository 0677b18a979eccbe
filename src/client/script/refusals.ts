import type { Refusal, Tick } from '../../protocol/messages.ts';
import type { Problem } from './port.ts';

const WHY: Record<Refusal, string> = {
  watch_only: 'this link can only watch. Use the pilot link',
  busy: 'someone else is driving',
  not_at_rest: 'the controls are not at rest. Call setAxes({}) and turn motor and arm switches off first',
  fault: 'a fault has to clear first',
  config: 'the config needs a change',
  in_flight: 'the aircraft may be in flight. A person can retake it on the page',
  stopped: 'someone pressed Stop',
  barred: 'a person has stopped it or taken it, so scripts are locked out. Press "Allow scripts" on the page',
};

/** From a tick that acknowledges an attempt to arm, and shows that it failed. */
export function whyNotArmed({ refused, refused_detail, detail, reason }: Tick): Problem {
  if (!refused)
    return {
      code: 'interrupted',
      message: `Not armed: a stop or a break in the link came between (${reason}).`,
    };
  const more = refused === 'fault' ? detail : refused_detail;
  return { code: refused, message: `Not armed: ${WHY[refused] ?? refused}.${more ? ` (${more})` : ''}` };
}
