/** The vehicle's own battery, and the board's supply, heat and Wi-Fi. */
import type { BatteryTelemetry, BoardTelemetry } from '../../src/protocol/telemetry.ts';
import { byId, make, setData, setShown, setText } from './dom.ts';

const FLAGS: Record<BatteryTelemetry['status'], string> = {
  ok: '',
  warning: 'low',
  limit: 'flat',
  waiting: 'waiting',
  stale: 'stale',
  missing: 'missing',
};

const HOT_C = 80;
const WEAK_DBM = -75;

function minus(text: string): string {
  return text.replace('-', '−');
}

function showPanel(): void {
  setShown(byId('power'), !byId('pack').hidden || byId('board').childElementCount > 0);
}

export function showBattery(battery?: BatteryTelemetry): void {
  setShown(byId('pack'), !!battery);
  showPanel();
  if (!battery) return;
  const { status, volts, cell_volts, amps, percent, problem, held, travel } = battery;
  setData(byId('pack'), 'status', status);
  setText(byId('pack-volts'), volts === null ? '–' : `${volts.toFixed(1)} V`);
  setText(byId('pack-flag'), FLAGS[status]);
  // With no reading there is no gauge at all, since an outline alone would say empty.
  setShown(byId('pack-gauge'), percent !== null);
  byId('pack-charge').style.transform = `scaleX(${(percent ?? 0) / 100})`;
  const details = [
    percent !== null && `${percent} %`,
    cell_volts !== null && `${cell_volts.toFixed(2)} V/cell`,
    amps !== undefined && `${minus(amps.toFixed(1))} A`,
    volts === null && 'No battery reading',
    held && 'its limit holds',
    travel !== undefined && `held to ${Math.round(travel * 100)} %`,
  ];
  setText(byId('pack-details'), details.filter(Boolean).join(' · '));
  byId('pack').title = problem ?? '';
}

export function showBoard({ undervoltage, dips, soc_celsius, wifi_dbm }: BoardTelemetry = {}): void {
  const item = (text: string, warning: boolean): HTMLElement =>
    make('li', warning ? 'warning' : '', minus(text));
  const items = [
    undervoltage
      ? make('li', 'limit', 'Undervoltage: the board may restart')
      : dips !== undefined && item(`The supply dipped ${dips === 1 ? 'once' : `${dips} times`}`, true),
    soc_celsius !== undefined && item(`SoC ${soc_celsius} °C`, soc_celsius >= HOT_C),
    wifi_dbm !== undefined && item(`Wi‑Fi ${wifi_dbm} dBm`, wifi_dbm <= WEAK_DBM),
  ];
  byId('board').replaceChildren(...items.filter((each) => each !== false));
  showPanel();
}
