/** Opens a config's outputs and battery meter: at the start, and again when the page chooses another vehicle. */
import type { Config } from '../config/load.ts';
import type { BatteryReading } from '../control/battery-rules.ts';
import type { FlightReport } from '../pipe/messages.ts';
import type { Log } from '../system/log.ts';
import { retakeSignals } from './exit.ts';
import { awaitedDriver } from './outputs/awaited.ts';
import type { Driver, DriverChoice, DriverContext } from './outputs/driver.ts';
import { lockOutputs } from './outputs/lock.ts';

/** What differs between `run` and `bench`. */
export interface Platform {
  choose(config: Config, log: Pick<Log, 'info'>): DriverChoice;
  /** Comes before any output follows this config. */
  onConfig(config: Config): Promise<void>;
}

export interface HardwareListener {
  onDeviceFault(fault: string | null): void;
  onFlight(data: FlightReport): void;
  onBattery(reading: BatteryReading): void;
}

export function usesPigpio({ name }: DriverChoice): boolean {
  return name.split('+').includes('pigpio');
}

export class Hardware {
  listener: HardwareListener | undefined;
  /** The open driver's. It may come before there is a listener. */
  fault: string | null = null;
  private readonly locked = new Set<string>();
  private session = new AbortController();

  constructor(
    readonly platform: Platform,
    private readonly log: Log,
  ) {}

  async lock({ resources }: DriverChoice): Promise<void> {
    for (const resource of resources) {
      if (!this.locked.has(resource)) await lockOutputs(resource);
      this.locked.add(resource);
    }
  }

  /** With `orWait`, a driver that does not open is a fault and no failure. */
  async open(config: Config, choice: DriverChoice, orWait: boolean): Promise<Driver> {
    this.session.abort();
    this.session = new AbortController();
    const { signal } = this.session;
    this.fault = null;
    const context: DriverContext = {
      config,
      log: this.log,
      onFault: (fault) => {
        if (signal.aborted) return;
        this.fault = fault;
        // A driver may call this from inside a write.
        queueMicrotask(() => this.listener?.onDeviceFault(fault));
      },
      onTelemetry: (data) => signal.aborted || this.listener?.onFlight(data),
    };
    const locking: DriverChoice = {
      ...choice,
      open: (given) => this.lock(choice).then(() => choice.open(given)),
    };
    const driver = await locking.open(context).catch((error: unknown) => {
      if (!orWait) throw error;
      // pigpio can be opened only while there is no agent.
      return awaitedDriver(locking, context, error, !usesPigpio(choice));
    });
    if (usesPigpio(choice)) retakeSignals();
    return driver;
  }

  /** Reads it until other outputs are opened. */
  async watchBattery({ battery, output }: Config, driver: Driver): Promise<void> {
    if (!battery?.enabled) return;
    const { signal } = this.session;
    const { watchBattery } = await import('./battery/meter.ts');
    const writing = (): boolean => driver.writingI2c?.() ?? false;
    await watchBattery(battery, output, { writing, signal }, (reading) => this.listener?.onBattery(reading));
  }
}
