/** One card for each channel: the width that the driver was given, as a number, a bar and a drawn servo or wheel. */
import { sideOf, steersByMotors } from '../../src/control/balance.ts';
import type { Channel, Control, Vehicle } from '../../src/protocol/vehicle.ts';
import type { Trims } from '../trims.ts';
import { button, byId, make, setText } from './dom.ts';
import { keyCaps } from './key-caps.ts';
import { bodyToggle } from './tools.ts';
import { makeWheel } from './wheel.ts';

const FEW_CHANNELS = 6;
const SMALL_SCREEN = '(max-width: 900px), (max-height: 520px)';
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

function trimRow(name: string, value: HTMLElement, trims: Trims): HTMLElement {
  const nudge = (label: string, way: string, byUs: number): HTMLElement =>
    Object.assign(
      button('nudge', label, () => trims.nudge(name, byUs)),
      { ariaLabel: `Trim ${name} ${way}` },
    );
  return make('div', 'trim', nudge('−', 'down', -TRIM_STEP_US), value, nudge('+', 'up', TRIM_STEP_US));
}

function steeringInputs(vehicle: Vehicle): string[] {
  return vehicle.controls.map(({ name }) => name).filter((name) => steersByMotors(vehicle, name));
}

function noTrimRow(vehicle: Vehicle, channel: Channel): HTMLElement {
  const steering = steeringInputs(vehicle).find((name) => sideOf(vehicle, channel, name) !== 0);
  return make('div', 'trim', steering ? `see ${steering}` : 'no trim');
}

/** An input has no width to show, so its card is there only for its trim. */
function makeTrimCard(name: string, trims: Trims): Card {
  const trim = make('span', 'trim-us');
  const reading = make('div', 'reading', make('span', 'name', name));
  return {
    element: make('li', 'card trim-only', reading, trimRow(name, trim, trims)),
    show: () => {},
    trim,
    name,
  };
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
    channel.trimmable ? 'card' : 'card untrimmed',
    wheel?.element ?? servo,
    reading,
    keys,
    bar,
    channel.trimmable ? trimRow(name, trim, trims) : noTrimRow(vehicle, channel),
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
  private crowded: boolean | undefined;
  private readonly showCards = bodyToggle('cards');

  constructor(private readonly trims: Trims) {
    trims.onChange = () => this.showTrims();
  }

  fit(vehicle: Vehicle): void {
    this.cards = vehicle.channels.map((channel) => makeCard(channel, vehicle, this.trims));
    this.cards.push(...steeringInputs(vehicle).map((name) => makeTrimCard(name, this.trims)));
    byId('channels').replaceChildren(...this.cards.map(({ element }) => element));
    const crowded = vehicle.channels.length > FEW_CHANNELS;
    // On a phone, many cards would hide the picture.
    if (crowded !== this.crowded) this.showCards(!crowded || !matchMedia(SMALL_SCREEN).matches);
    this.crowded = crowded;
    document.body.classList.toggle('crowded', crowded);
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
