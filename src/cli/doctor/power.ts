/** The battery's sensor, and the board's own supply. */
import type { Config } from '../../config/load.ts';
import { levelsOf } from '../../control/battery-rules.ts';
import { disbelief } from '../../control/chemistry.ts';
import { readBattery } from '../../guard/battery/meter.ts';
import { findHealthFiles, readHealth } from '../../system/health.ts';
import type { Finding } from './finding.ts';

/** A Pi slows down from here. */
const HOT_C = 80;
const WEAK_DBM = -75;

async function lookAtBattery({ battery, output }: Config): Promise<Finding[]> {
  if (!battery?.enabled) return [];
  const topic = 'battery';
  const reading = await readBattery(battery, output);
  // Only a warning: it still drives.
  if ('problem' in reading)
    return [{ level: 'warn', topic, text: `The ${battery.chip} gives no reading: ${reading.problem}` }];
  const { volts, amps } = reading;
  const cellVolts = volts / battery.cells;
  const doubt = disbelief(battery.chemistry, cellVolts);
  const low = cellVolts <= levelsOf(battery).warnV;
  const seen = `${volts.toFixed(2)} V, ${cellVolts.toFixed(2)} V a cell${amps === undefined ? '' : `, ${amps.toFixed(2)} A`}`;
  const advice = doubt ? `: ${doubt}. Check its wires and the [battery] table` : low ? '. Charge it' : '';
  return [{ level: advice ? 'warn' : 'ok', topic, text: `${seen}${advice}.` }];
}

async function lookAtBoard(): Promise<Finding[]> {
  const { undervoltage, soc_celsius, wifi_dbm } = await readHealth(findHealthFiles());
  const finding = (topic: string, seen: string, cure: string | false): Finding => ({
    level: cure ? 'warn' : 'ok',
    topic,
    text: cure ? `${seen} ${cure}` : seen,
  });
  return [
    undervoltage !== undefined &&
      finding(
        'supply',
        `The undervoltage alarm is ${undervoltage ? 'on' : 'off'}.`,
        undervoltage && 'The board may restart. Give it a supply of its own, with short leads.',
      ),
    soc_celsius !== undefined &&
      finding(
        'heat',
        `The SoC is at ${soc_celsius} °C.`,
        soc_celsius >= HOT_C && 'Give it a heat sink or more air.',
      ),
    wifi_dbm !== undefined &&
      finding(
        'wi-fi',
        `The signal is ${wifi_dbm} dBm.`,
        wifi_dbm <= WEAK_DBM && 'Move closer, and keep metal away from the aerial.',
      ),
  ].filter((each) => each !== false);
}

export async function lookAtPower(config: Config): Promise<Finding[]> {
  return [...(await lookAtBattery(config)), ...(await lookAtBoard())];
}
