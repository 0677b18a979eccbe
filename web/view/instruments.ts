/** Temperatures, and what a flight controller reports. */
import type { FlightTelemetry, SensorReading, SensorsTelemetry } from '../../src/protocol/telemetry.ts';
import { byId, make, setData, setShown, setText } from './dom.ts';
import { FLIGHT_ALARMS } from './words.ts';

const EVENT_SHOWN_MS = 15_000;
const EVENTS_SHOWN = 2;
/** The horizon's ladder is drawn with this many units to a degree. */
const UNITS_PER_DEGREE = 4;

const FLAGS: Record<SensorReading['status'], string> = {
  ok: '',
  warning: 'hot',
  limit: 'limit',
  waiting: 'waiting',
  stale: 'stale',
  missing: 'missing',
};

function sensorRow({ id, name, celsius, status }: SensorReading): HTMLElement {
  const value = celsius === null ? '–' : `${celsius.toFixed(1).replace('-', '−')} °C`;
  const row = make(
    'li',
    status,
    make('span', 'name', name),
    make('em', '', FLAGS[status]),
    make('b', '', value),
  );
  row.title = id;
  return row;
}

/** `nowMs` is the agent's clock, as the events' times are. */
export function showSensors(data: SensorsTelemetry | undefined, nowMs = 0): void {
  const { sensors = [], events = [] } = data ?? {};
  const recent = events.filter(({ t }) => nowMs - t < EVENT_SHOWN_MS).slice(-EVENTS_SHOWN);
  setShown(byId('temperatures'), sensors.length + recent.length > 0);
  byId('sensors').replaceChildren(...sensors.map(sensorRow));
  byId('bus-events').replaceChildren(...recent.map(({ text }) => make('li', '', text)));
}

/** The controller's own state, which need not be ours. */
function showController({ armed, blockers = [], rescue, silent }: FlightTelemetry): void {
  const state = armed === undefined ? '' : armed ? 'armed' : 'disarmed';
  setData(byId('controller'), 'armed', String(armed));
  setText(byId('controller'), state && `Controller ${state}`);
  setText(byId('blockers'), blockers.length > 0 ? `Will not arm: ${blockers.join(' · ')}` : '');
  setText(byId('flight-alarm'), silent ? FLIGHT_ALARMS.silent : rescue ? FLIGHT_ALARMS.rescue : '');
}

export function showFlight(flight: FlightTelemetry = {}): void {
  const { battery, attitude, mode, armed, blockers } = flight;
  showController(flight);
  setShown(byId('flight'), !!(battery || mode || blockers?.length) || armed !== undefined);
  setShown(byId('battery'), !!battery);
  setText(byId('mode'), mode ?? '');
  const { volts, amps, used_mah, percent } = battery ?? {};
  const drain = [
    percent !== undefined && `${Math.round(percent)} %`,
    amps !== undefined && `${amps.toFixed(1)} A`,
    used_mah !== undefined && `${Math.round(used_mah)} mAh`,
  ];
  setText(byId('volts'), `${volts?.toFixed(1)} V`);
  setText(byId('drain'), drain.filter(Boolean).join(' · '));
  byId('charge').style.transform = `scaleX(${Math.min(100, percent ?? 0) / 100})`;

  setShown(byId('horizon'), !!attitude);
  if (!attitude) return;
  // The ground turns against the vehicle, and sinks as the nose rises.
  const sink = attitude.pitch * UNITS_PER_DEGREE;
  byId('ladder').setAttribute('transform', `rotate(${-attitude.roll}) translate(0 ${sink})`);
  setText(byId('heading'), `${String((Math.round(attitude.yaw) + 720) % 360).padStart(3, '0')}°`);
}
