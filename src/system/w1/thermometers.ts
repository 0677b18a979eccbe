/**
 * Takes the readings. Over the connector a whole bus converts at once and nothing of ours waits.
 * sysfs is for kernels with no connector, and for parasite power, which needs the driver's strong pull-up.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { nowMs } from '../clock.ts';
import type { W1Client } from './client.ts';
import { type Listing, THERMOMETER_ID } from './ids.ts';
import { convertAll, readScratchpad } from './requests.ts';
import { record, type Sample } from './sample.ts';
import { decodeScratchpad, decodeW1Slave, type Reading } from './scratchpad.ts';
import { readAttribute } from './sysfs.ts';

/** 750 ms at 12 bits, and a margin. */
const CONVERSION_MS = 780;
/** Two readings may fail. With a check each second, silence shows within 4.5 s. */
const STALE_AFTER_MS = 3500;
/** The sysfs driver holds the bus through each conversion, so sensors take turns. Parasites take two. */
const TURN_MS = 800;
/** The wait for the next round to begin, and a margin. */
const BETWEEN_TURNS_MS = 1200;

interface Thermometer extends Sample {
  id: string;
  /** Unset until the kernel has told. */
  parasite?: boolean;
  busy: boolean;
}

function failure(error: string): Reading {
  // The second is a reset that no slave answered.
  return { problem: ['ENODEV', 'status 255'].includes(error) ? 'no answer' : `the kernel answered ${error}` };
}

export class Thermometers {
  readonly all = new Map<string, Thermometer>();
  private readonly converting = new Set<number>();
  private slaves: Listing['slaves'] = new Map();

  constructor(
    private readonly client: W1Client | undefined,
    private readonly onReadings: () => void,
  ) {}

  /** Starts a reading of each thermometer on the bus that is not in the middle of one. */
  measure(slaves: Listing['slaves']): void {
    this.slaves = slaves;
    for (const id of this.all.keys()) if (!slaves.has(id)) this.all.delete(id);
    const buses = new Map<number | undefined, Thermometer[]>();
    for (const [id, master] of slaves) {
      if (!THERMOMETER_ID.test(id)) continue;
      const thermometer = this.all.get(id) ?? this.add(id);
      buses.set(master, [...(buses.get(master) ?? []), thermometer]);
    }
    for (const [master, thermometers] of buses) this.measureBus(master, thermometers);
  }

  private add(id: string): Thermometer {
    const thermometer: Thermometer = { id, atMs: nowMs(), staleAfterMs: STALE_AFTER_MS, busy: false };
    this.all.set(id, thermometer);
    // Kernels before 5.8 have no such file.
    void readAttribute(id, 'ext_power').then((text) => {
      thermometer.parasite = text.trim() === '0';
      if ([...this.all.values()].every(({ parasite }) => parasite !== undefined)) this.measure(this.slaves);
    });
    return thermometer;
  }

  private measureBus(master: number | undefined, thermometers: Thermometer[]): void {
    const parasites = thermometers.filter(({ parasite }) => parasite).length;
    const due = thermometers.filter(({ parasite, busy }) => parasite !== undefined && !busy);
    if (master === undefined || parasites > 0 || !this.client?.worthAsking) {
      const roundMs = (thermometers.length + parasites) * TURN_MS + BETWEEN_TURNS_MS;
      for (const thermometer of thermometers) thermometer.staleAfterMs = Math.max(STALE_AFTER_MS, roundMs);
      for (const thermometer of due) void this.overSysfs(thermometer);
    } else if (due.length > 0 && !this.converting.has(master)) {
      this.converting.add(master);
      void this.overConnector(this.client, master, due).then(() => this.converting.delete(master));
    }
  }

  private async overSysfs(thermometer: Thermometer): Promise<void> {
    thermometer.busy = true;
    record(thermometer, decodeW1Slave(await readAttribute(thermometer.id, 'w1_slave')), nowMs());
    thermometer.busy = false;
    this.onReadings();
  }

  private async overConnector(client: W1Client, master: number, thermometers: Thermometer[]): Promise<void> {
    const converted = await client.ask(convertAll(master));
    if (converted.outcome === 'ok') await sleep(CONVERSION_MS, undefined, { ref: false });
    for (const thermometer of thermometers) {
      // Without a conversion the scratchpad would give the last temperature again, with a good CRC.
      const answer =
        converted.outcome === 'ok' ? await client.ask(readScratchpad(thermometer.id)) : converted;
      // The client is not worth asking now, so this goes to sysfs.
      if (answer.outcome === 'silent') return this.measure(this.slaves);
      thermometer.staleAfterMs = STALE_AFTER_MS;
      const reading = answer.outcome === 'ok' ? decodeScratchpad(answer.data) : failure(answer.error);
      record(thermometer, reading, nowMs());
    }
    this.onReadings();
  }
}
