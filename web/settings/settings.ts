/** All that the cockpit needs of the settings: the sheet, the power limit, and a setup that follows each change. */
import type { PilotInput } from '../../src/client/pilot-input.ts';
import type { Signalling } from '../../src/client/signalling.ts';
import type { PeerMessage, Setup, TelemetryMessage, Tick } from '../../src/protocol/messages.ts';
import type { Orders } from '../input/orders.ts';
import { PowerLimit } from './power-limit.ts';
import { Pusher } from './pusher.ts';
import { SettingsSheet } from './sheet.ts';

export interface SettingsHost {
  input: PilotInput;
  orders: Orders;
  signalling: Signalling;
  send(message: PeerMessage): void;
  /** The settings have changed under a session that goes on. */
  onSetup(setup: Setup): void;
}

export class Settings {
  private readonly power: PowerLimit;
  private readonly sheet: SettingsSheet;
  private revision: number | undefined;
  private fetching = false;

  constructor(private readonly host: SettingsHost) {
    const { input, orders, signalling, send } = host;
    const stop = (): void => orders.stop();
    this.power = new PowerLimit(send);
    this.sheet = new SettingsSheet(signalling, new Pusher(input, stop), {
      arm: () => orders.arm(),
      stop,
      powerPercent: () => this.power.percent,
    });
  }

  fit(setup: Setup): void {
    this.revision = setup.settings_revision;
    this.power.fit(setup);
    this.sheet.fit(setup);
  }

  /** No tick means no link. */
  onTick(tick: Tick | undefined): void {
    this.sheet.hear(tick);
  }

  onTelemetry({ topic, data }: TelemetryMessage): void {
    if (topic === 'sensors') this.sheet.sensors = data.sensors;
    if (topic !== 'settings') return;
    this.power.hear(data.power_percent);
    if (data.revision === this.revision || this.fetching) return;
    this.fetching = true;
    // The topic is repeated, so a failure is tried again.
    this.host.signalling
      .setup()
      .then(this.host.onSetup, () => {})
      .finally(() => {
        this.fetching = false;
      });
  }
}
