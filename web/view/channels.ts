/** One card for each channel: the width that the driver was given, as a number, a bar and a drawn servo or wheel. */
import type { Channel, Control, Vehicle } from '../../src/protocol/vehicle.ts';
import type { Trims } from '../trims.ts';
import { button, byId, make, setText } from './dom.ts';
import { keyCaps } from './key-map.ts';
import { makeWheel } from './wheel.ts';

const TRIM_STEP_US = 5;
const SERVO_DEGREES_PER_US = 0.12;

interface Card {
  element: HTMLElement;
  show(widthUs: number | undefined): void;
  trim: HTMLElement;
  name: string;
}

function ownKeys(control: Control | undefined): HTMLElement[] {
  if (!control) return [];
  const { decrease, increase, toggle } = control.keys;
  return keyCaps([decrease, increase, toggle].flatMap((codes) => codes.slice(0, 1)));
}

function trimRow({ name, trimmable }: Channel, value: HTMLElement, trims: Trims): HTMLElement {
  if (!trimmable) return make('div', 'trim', 'no trim');
  const nudge = (label: string, way: string, byUs: number): HTMLElement =>
    Object.assign(
      button('nudge', label, () => trims.nudge(name, byUs)),
      { ariaLabel: `Trim ${name} ${way}` },
    );
  return make('div', 'trim', nudge('−', 'down', -TRIM_STEP_US), value, nudge('+', 'up', TRIM_STEP_US));
}

function makeCard(channel: Channel, vehicle: Vehicle, trims: Trims): Card {
  const { name, minUs, maxUs, centerUs } = channel;
  const own = vehicle.controls.find((control) => control.name === name);
  const share = (us: number): number => (us - minUs) / (maxUs - minUs);
  const rest = own?.mode === 'switch' ? 0 : share(centerUs);

  const width = make('span', 'width');
  const reading = make('div', 'reading', make('span', 'name', name), width);
  reading.dataset.channel = name;
  const servo = byId<HTMLTemplateElement>('servo').content.cloneNode(true) as DocumentFragment;
  const horn = servo.querySelector('.horn') as Element as SVGElement;
  const [fill, notch] = [make('i', 'fill'), make('i', 'notch')];
  notch.style.left = `${rest * 100}%`;
  const trim = make('span', 'trim-us');
  const keys = make('div', 'keys', ...ownKeys(own));
  const bar = make('div', 'bar', fill, notch);
  const wheel = channel.motor && makeWheel(vehicle, channel);
  const element = make(
    'li',
    'card',
    wheel?.element ?? servo,
    reading,
    keys,
    bar,
    trimRow(channel, trim, trims),
  );

  let shownUs: number | undefined = -1;
  const show = (widthUs: number | undefined): void => {
    if (widthUs === shownUs) return;
    shownUs = widthUs;
    width.textContent =
      wheel?.show(widthUs) ?? (widthUs === undefined ? '–' : widthUs ? `${widthUs}` : 'off');
    element.classList.toggle('pulsing', !!widthUs);
    const at = widthUs ? share(widthUs) : rest;
    fill.style.transform = `translateX(${Math.min(at, rest) * 100}%) scaleX(${Math.abs(at - rest)})`;
    // A servo with no pulses stays where it was.
    if (widthUs) horn.style.transform = `rotate(${(widthUs - 1500) * SERVO_DEGREES_PER_US}deg)`;
  };
  show(undefined);
  return { element, show, trim, name };
}

export class Channels {
  private cards: Card[] = [];

  constructor(private readonly trims: Trims) {
    trims.onChange = () => this.showTrims();
  }

  fit(vehicle: Vehicle): void {
    this.cards = vehicle.channels.map((channel) => makeCard(channel, vehicle, this.trims));
    byId('channels').replaceChildren(...this.cards.map(({ element }) => element));
    byId('channels').classList.toggle('many', this.cards.length > 6);
    this.showTrims();
  }

  /** With no link the widths are unknown, and old ones would mislead. */
  show(widthsUs: readonly number[] = []): void {
    for (const [i, card] of this.cards.entries()) card.show(widthsUs[i]);
  }

  private showTrims(): void {
    for (const { name, trim } of this.cards) {
      const us = this.trims.shownUs(name);
      setText(trim, us > 0 ? `+${us}` : `${us}`.replace('-', '−'));
    }
  }
}
