/** What `flybridge w1` prints. */

import { degrees, Watcher } from '../../agent/sensors/watcher.ts';
import type { Config } from '../../config/load.ts';
import { Judge, type JudgedReading, type Verdict } from '../../control/sensor-rules.ts';
import { nowMs } from '../../system/clock.ts';
import { table } from '../../system/text.ts';
import type { Notice } from '../../system/w1/bus.ts';
import { masterName, PHANTOM_HINT, THERMOMETER_ID } from '../../system/w1/ids.ts';
import { openLinks } from '../../system/w1/links.ts';
import { busAdvice } from '../../system/w1/survey.ts';

interface Flags {
  json?: boolean;
}

interface Report {
  source: Watcher['source'];
  masters: string[];
  sensors: (JudgedReading & { master: string | null })[];
  /** Slaves that are not thermometers. */
  others: { id: string; master: string | null }[];
}

function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

function report({ source, bus }: Watcher, { sensors }: Verdict): Report {
  const { masters, slaves } = bus.listing;
  const masterOf = (id: string): string | null => {
    const master = slaves.get(id);
    return master === undefined ? null : masterName(master);
  };
  return {
    source,
    masters: [...masters].map(masterName),
    sensors: sensors.map((sensor) => ({ ...sensor, master: masterOf(sensor.id) })),
    others: [...slaves.keys()]
      .filter((id) => !THERMOMETER_ID.test(id))
      .map((id) => ({ id, master: masterOf(id) })),
  };
}

function reportText({ masters, sensors, others }: Report): string {
  const rows = [
    ...sensors.map(({ id, name, master, celsius, status, problem }) => [
      master ?? '-',
      id,
      name === id ? '-' : name,
      celsius === null ? '-' : degrees(celsius),
      problem ? `${status}: ${problem}` : status,
    ]),
    ...others.map(({ id, master }) => [master ?? '-', id, '-', '-', 'not a thermometer that we read']),
  ];
  const idle = masters.filter((master) => !rows.some(([used]) => used === master));
  rows.push(...idle.map((master) => [master, '-', '-', '-', 'empty']));
  return rows.length === 0 ? '' : table([['master', 'id', 'name', 'reading', 'status'], ...rows]);
}

function advise({ bus }: Watcher): void {
  const { masters, slaves } = bus.listing;
  const advice = bus.sawPhantom ? PHANTOM_HINT : busAdvice(masters.size, [...slaves.keys()]);
  if (advice) process.stderr.write(`${advice}\n`);
}

/** Waits until each sensor has a reading or is stale. */
export function listSensors(config: Config, { json }: Flags): Promise<void> {
  return new Promise((resolve) => {
    const onVerdict = (verdict: Verdict): void => {
      if (verdict.sensors.some(({ status }) => status === 'waiting')) return;
      watcher.stop();
      const found = report(watcher, verdict);
      if (json) print(JSON.stringify(found));
      else
        process.stdout.write(`${watcher.bus.empty ? '' : `${watcher.bus.wayText}\n\n`}${reportText(found)}`);
      advise(watcher);
      resolve();
    };
    const watcher = new Watcher(new Judge(config.sensors, config.vehicle.channels), openLinks(), {
      onNotice: () => {},
      onVerdict,
    });
    watcher.start();
  });
}

/** Prints each event, and the readings whenever they change. */
export function watchSensors(config: Config, { json }: Flags): void {
  let shown: string | undefined;
  const stamp = (text: string): string => `${new Date().toTimeString().slice(0, 8)} ${text}`;
  const onNotice = (notice: Notice): void =>
    print(json ? JSON.stringify({ event: 'notice', t: nowMs(), ...notice }) : stamp(notice.text));
  const onVerdict = (verdict: Verdict): void => {
    if (shown === undefined && !watcher.bus.sawPhantom) advise(watcher);
    const found = report(watcher, verdict);
    const readings = verdict.sensors.flatMap(({ name, celsius }) =>
      celsius === null ? [] : `${name} ${degrees(celsius)}`,
    );
    const text = json ? JSON.stringify(found) : readings.join(', ');
    if (text && text !== shown)
      print(json ? JSON.stringify({ event: 'readings', t: nowMs(), ...found }) : stamp(text));
    shown = text;
  };
  const watcher = new Watcher(new Judge(config.sensors, config.vehicle.channels), openLinks(), {
    onNotice,
    onVerdict,
  });
  watcher.start();
}
