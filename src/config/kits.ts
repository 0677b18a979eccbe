/** Robot kits. Each is the `tank` preset's controls on that kit's pins. docs/wiring.md has a table for each. */
import type * as z from 'zod';
import type { batterySchema } from './sections/battery.ts';
import type { channelSchema } from './sections/channels.ts';
import type { motorSchema } from './sections/motor.ts';

type ChannelKeys = z.input<typeof channelSchema>;
type MotorKeys = z.input<typeof motorSchema>;

export interface Kit {
  /** The address of its PCA9685. Without one, its pins are a Raspberry Pi's GPIO numbers. */
  address?: number;
  channels: Record<string, ChannelKeys>;
  /** Where it measures its own. */
  battery?: z.input<typeof batterySchema>;
}

export const KIT_PRESET = 'tank';

const left = (motor: MotorKeys): ChannelKeys => ({ safe: 1500, mix: { throttle: 1, steering: 1 }, motor });
const right = (motor: MotorKeys): ChannelKeys => ({ safe: 1500, mix: { throttle: 1, steering: -1 }, motor });

/** It shares the sticks with the wheels, so it waits for a clear push. */
const camera = { safe: 'hold', speed: 600, rate: 1500, deadband: 0.4 } as const;

const TABLE = {
  // The bare module has no standard wiring. GPIO 12 and 13 have hardware PWM, and all six are pulled low at reset.
  l298n: {
    channels: {
      left: left({ forward: 17, backward: 27, enable: 12 }),
      right: right({ forward: 23, backward: 24, enable: 13 }),
    },
  },
  camjam: {
    channels: {
      left: left({ forward: 9, backward: 10, hz: 100 }),
      right: right({ forward: 7, backward: 8, hz: 100 }),
    },
  },
  'adafruit-motor-hat': {
    address: 0x60,
    channels: {
      left: left({ forward: 9, backward: 10, enable: 8, hz: 1500 }),
      right: right({ forward: 11, backward: 12, enable: 13, hz: 1500 }),
    },
  },
  'waveshare-motor-hat': {
    address: 0x40,
    channels: {
      left: left({ forward: 2, backward: 1, enable: 0, hz: 50 }),
      right: right({ forward: 4, backward: 3, enable: 5, hz: 50 }),
    },
  },
  jetbot: {
    address: 0x60,
    battery: { chip: 'ina219', address: 0x41, cells: 3 },
    channels: {
      left: left({ forward: 1, backward: 0, hz: 1500 }),
      right: right({ forward: 2, backward: 3, hz: 1500 }),
    },
  },
  'freenove-4wd': {
    address: 0x40,
    // These are board V1.0's figures. With them a V2.0 reads 5 % low, which errs towards an early warning.
    battery: { chip: 'ads7830', input: 2, divider: 3, cells: 2 },
    channels: {
      front_left: left({ forward: 1, backward: 0, hz: 50, stop: 'brake' }),
      rear_left: left({ forward: 2, backward: 3, hz: 50, stop: 'brake' }),
      front_right: right({ forward: 7, backward: 6, hz: 50, stop: 'brake' }),
      rear_right: right({ forward: 5, backward: 4, hz: 50, stop: 'brake' }),
      pan: {
        ...camera,
        pin: 8,
        reverse: true,
        keys: { decrease: ['KeyJ', 'Pad14'], increase: ['KeyL', 'Pad15'] },
        axis: 'left_x',
      },
      tilt: {
        ...camera,
        pin: 9,
        min: 1400,
        keys: { decrease: ['KeyK', 'Pad13'], increase: ['KeyI', 'Pad12'] },
        axis: 'right_y',
      },
    },
  },
} satisfies Record<string, Kit>;

export type KitName = keyof typeof TABLE;
export const KITS: Record<KitName, Kit> = TABLE;
export const KIT_NAMES = Object.keys(TABLE) as [KitName, ...KitName[]];

/** "kit jetbot", or "preset car". */
export function vehicleText({ kit, preset }: { kit?: string; preset: string }): string {
  return kit ? `kit ${kit}` : `preset ${preset}`;
}
