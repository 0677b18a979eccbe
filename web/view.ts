import type { Setup, Tick } from '../src/protocol/messages.ts';

function byId(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

export function showState(state: string, reason: string): void {
  document.body.dataset.state = state;
  byId('state').textContent = state;
  byId('reason').textContent = reason;
}

export function showVehicle({ vehicle }: Setup): void {
  const rows = vehicle.channels.map(({ name, minUs, maxUs, mix }) => {
    const row = document.createElement('div');
    const keys = mix.flatMap(({ control }) => Object.values(vehicle.controls[control]?.keys ?? {}).flat());
    const text = (textContent: string): HTMLElement =>
      Object.assign(document.createElement('span'), { textContent });
    const meter = Object.assign(document.createElement('meter'), { min: minUs, max: maxUs });
    row.dataset.channel = name;
    row.append(text(name), meter, document.createElement('output'), text(keys.join(' ')));
    return row;
  });
  byId('channels').replaceChildren(...rows);
}

export function showTick(tick: Tick): void {
  showState(tick.state, tick.detail ?? tick.refused ?? tick.reason);
  [...byId('channels').children].forEach((row, i) => {
    const widthUs = tick.widths[i] ?? 0;
    (row.querySelector('meter') as HTMLMeterElement).value = widthUs;
    (row.querySelector('output') as HTMLOutputElement).value = widthUs ? `${widthUs} µs` : 'off';
  });
}

export function showRoundTrip(roundTripMs: number): void {
  byId('rtt').textContent = `${roundTripMs.toFixed(0)} ms`;
}

export function onButtons(arm: () => void, stop: () => void): void {
  byId('arm').onclick = arm;
  byId('stop').onclick = stop;
}
