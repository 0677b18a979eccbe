/** A driver's `write` for devices that are set a pin at a time and answer at once. Only changes are passed on. */
import type { Channel } from '../../protocol/vehicle.ts';
import { messageOf } from '../../system/errors.ts';
import type { DriverContext } from './driver.ts';
import { Bridge, commandOf, type Step } from './motor/bridge.ts';
import { Reversals } from './motor/reversals.ts';

export interface Pins {
  setWidth(pin: number, widthUs: number): void;
  setLevels(step: Step): void;
}

export interface DirectWriter {
  write(widthsUs: readonly number[]): void;
  /** Takes the power off every motor, and ends any brake. */
  stopMotors(): void;
  /** Sets every motor's pins low. */
  close(): void;
}

/** Half a change may be full speed, so after a failure each pin that still can goes low. */
function takeSteps(pins: Pins, bridge: Bridge, steps: Step[]): void {
  try {
    for (const step of steps) pins.setLevels(step);
  } catch (error) {
    bridge.doubt();
    for (const level of bridge.stepsTo('off').flat()) {
      try {
        pins.setLevels([level]);
      } catch {
        // The first failure is the one to report.
      }
    }
    bridge.doubt();
    throw error;
  }
}

/** Fails only after it has tried them all. */
function forEvery(channels: readonly Channel[], act: (channel: Channel, i: number) => void): void {
  let failure: string | undefined;
  channels.forEach((channel, i) => {
    try {
      act(channel, i);
    } catch (error) {
      failure ??= `${channel.name}: ${messageOf(error)}`;
    }
  });
  if (failure) throw new Error(failure);
}

export function directWriter({ config, onFault }: DriverContext, pins: Pins): DirectWriter {
  const { channels } = config.vehicle;
  const bridges = channels.map(({ motor }) => motor && new Bridge(motor));
  const writtenUs: (number | undefined)[] = [];
  let wantedUs: readonly number[] = [];
  let failedLate = false;

  const reversals = new Reversals(channels, () => {
    try {
      write(wantedUs);
    } catch (error) {
      failedLate = true;
      onFault(messageOf(error));
    }
  });

  function write(wanted: readonly number[]): void {
    wantedUs = wanted;
    const widthsUs = reversals.admit(wanted);
    forEvery(channels, (channel, i) => {
      const [bridge, widthUs = 0] = [bridges[i], widthsUs[i]];
      if (writtenUs[i] === widthUs) return;
      writtenUs[i] = undefined;
      if (bridge) takeSteps(pins, bridge, bridge.stepsTo(commandOf(channel, widthUs)));
      else pins.setWidth(channel.pin as number, widthUs);
      writtenUs[i] = widthUs;
    });
    reversals.confirm(widthsUs);
    if (failedLate) onFault(null);
    failedLate = false;
  }

  function endWith(steps: (bridge: Bridge) => Step[]): void {
    reversals.stop();
    forEvery(channels, (_, i) => {
      const bridge = bridges[i];
      if (bridge) takeSteps(pins, bridge, steps(bridge));
    });
  }

  return {
    write,
    stopMotors: () => endWith((bridge) => bridge.stepsTo('off')),
    close: () => endWith((bridge) => bridge.allLow()),
  };
}
