/** The motors' pins that are only ever high or low. Many boards keep such a line driven after its owner has died. */
import { closeSync } from 'node:fs';
import type { Config } from '../../../config/load.ts';
import { pinsOf } from '../../../config/pins.ts';
import { addon, errnoName } from '../../../system/addon.ts';
import { Failure, messageOf } from '../../../system/errors.ts';
import type { Level } from '../motor/bridge.ts';
import type { GpioLine } from './boards.ts';
import { chipOf, lineOf, requestLines } from './chips.ts';

export interface DirectionPin extends GpioLine {
  name: string;
  pin: number;
  /** A motor has a `forward` and a `backward` pin, or a lone `direction`. */
  kind: 'pairs' | 'singles';
}

/** It looks at no device. */
export function planDirectionPins({ vehicle, output }: Config): DirectionPin[] {
  return vehicle.channels.flatMap((channel) => {
    const { name, motor } = channel;
    const kind = motor?.direction === undefined ? 'pairs' : 'singles';
    return pinsOf(channel)
      .filter(({ pulsed }) => !pulsed)
      .map(({ pin }): DirectionPin => ({ name, pin, kind, ...lineOf(name, pin, output) }));
  });
}

export class DirectionLines {
  private readonly pins: DirectionPin[];
  private readonly requests: { fd: number; pins: number[] }[] = [];

  constructor(config: Config) {
    this.pins = planDirectionPins(config);
  }

  get hasSingles(): boolean {
    return this.pins.some(({ kind }) => kind === 'singles');
  }

  /** Takes these lines and sets them low. It gives its failures, so that one motor cannot leave another running. */
  claim(kind: DirectionPin['kind']): Failure[] {
    const groups = new Map<string, DirectionPin[]>();
    for (const pin of this.pins.filter((each) => each.kind === kind)) {
      const key = `${pin.name} ${pin.labels}`;
      groups.set(key, [...(groups.get(key) ?? []), pin]);
    }
    return [...groups.values()].flatMap((group) => {
      const first = group[0] as DirectionPin;
      try {
        const fd = requestLines(
          chipOf(first),
          group.map(({ line }) => line),
          'output',
        );
        this.requests.push({ fd, pins: group.map(({ pin }) => pin) });
        return [];
      } catch (error) {
        return [new Failure(`${first.name}: ${messageOf(error)}`)];
      }
    });
  }

  /** A motor's lines on one chip change in one call. */
  set(levels: readonly Level[]): void {
    const requests = levels.flatMap(({ pin }) => this.requests.filter(({ pins }) => pins.includes(pin)));
    for (const { fd, pins } of new Set(requests)) {
      const bitsOf = (some: readonly Level[]): number =>
        pins.reduce((bits, pin, i) => bits | (Number(some.some((level) => level.pin === pin)) << i), 0);
      const result = addon().gpioSet(fd, bitsOf(levels.filter(({ duty }) => duty > 0)), bitsOf(levels));
      if (result < 0) throw new Error(`pin ${pins.join(' or ')} cannot be set (${errnoName(result)})`);
    }
  }

  release(): void {
    for (const { fd } of this.requests.splice(0)) closeSync(fd);
  }
}
