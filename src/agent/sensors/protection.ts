/** Puts what the thermometers and the battery each ask for into the control core, the stricter of them winning. */
import { isDeepStrictEqual } from 'node:util';
import { type Outcome, strictest } from '../../control/sensor-limits.ts';
import type { Notice } from '../../system/w1/bus.ts';
import type { ControlLoop } from '../loop.ts';

export class Protection {
  private readonly outcomes = new Map<string, Outcome>();

  constructor(private readonly loop: ControlLoop) {}

  /** Gives the news of any change in travel. */
  apply(source: 'heat' | 'battery', outcome: Outcome): Notice[] {
    const { loop } = this;
    const { fault, travel } = strictest([...this.outcomes.set(source, outcome).values()]);
    if (fault !== (loop.state.faults.sensor ?? null))
      loop.dispatch({ type: 'fault', reason: 'sensor', detail: fault });
    const before = loop.state.travel;
    if (isDeepStrictEqual(travel, before)) return [];
    loop.dispatch({ type: 'derate', travel });
    const held = Object.entries(travel)
      .filter(([name, share]) => !Object.hasOwn(before, name) || share < (before[name] ?? 1))
      .map(
        ([name, share]): Notice => ({
          level: 'warn',
          text: `${name} is held to ${Math.round(share * 100)} % of its travel`,
        }),
      );
    const freed = Object.keys(before)
      .filter((name) => !Object.hasOwn(travel, name))
      .map((name): Notice => ({ level: 'info', text: `${name} has all its travel again` }));
    return [...held, ...freed];
  }
}
