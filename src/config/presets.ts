import type * as z from 'zod';
import type { channelSchema, inputSchema } from './sections/channels.ts';

export const PRESET_NAMES = ['classic', 'car', 'boat', 'tank', 'pan-tilt', 'quad'] as const;
export type PresetName = (typeof PRESET_NAMES)[number];

export interface Preset {
  inputs?: Record<string, z.input<typeof inputSchema>>;
  channels: Record<string, z.input<typeof channelSchema>>;
}

const sideways = { decrease: ['ArrowLeft', 'KeyA'], increase: ['ArrowRight', 'KeyD'] };
const lengthways = { decrease: ['ArrowDown', 'KeyS'], increase: ['ArrowUp', 'KeyW'] };
const leftRight = { decrease: 'ArrowLeft', increase: 'ArrowRight' };
const downUp = { decrease: 'ArrowDown', increase: 'ArrowUp' };

const steering = { mode: 'spring', keys: sideways, axis: 'right_x' } as const;
const throttle = { mode: 'spring', keys: lengthways, axis: 'left_y' } as const;

// Two-channel presets use GPIO 12 and 13, which have hardware PWM on every Pi.
export const PRESETS: Record<PresetName, Preset> = {
  classic: {
    channels: {
      roll: { pin: 13, keys: leftRight, axis: 'right_x' },
      pitch: { pin: 14, keys: downUp, axis: 'right_y' },
      yaw: { pin: 15, keys: { decrease: 'Comma', increase: 'Period' }, axis: 'left_x' },
    },
  },
  car: {
    channels: {
      steering: { pin: 13, safe: 1500, ...steering },
      throttle: { pin: 12, safe: 1500, ...throttle },
    },
  },
  boat: {
    channels: {
      rudder: { pin: 13, safe: 1500, ...steering },
      throttle: { pin: 12, safe: 1500, ...throttle, mode: 'step', step: 25, speed: 500 },
    },
  },
  tank: {
    inputs: { steering, throttle },
    channels: {
      left: { pin: 12, safe: 1500, mix: { throttle: 1, steering: 1 } },
      right: { pin: 13, safe: 1500, mix: { throttle: 1, steering: -1 } },
    },
  },
  'pan-tilt': {
    channels: {
      pan: { pin: 13, safe: 'hold', keys: sideways, axis: 'right_x', speed: 600, rate: 1500 },
      tilt: { pin: 12, safe: 'hold', keys: lengthways, axis: 'right_y', speed: 600, rate: 1500 },
    },
  },
  quad: {
    channels: {
      roll: { pin: 13, mode: 'spring', keys: leftRight, axis: 'right_x', expo: 0.3 },
      pitch: { pin: 14, mode: 'spring', keys: downUp, axis: 'right_y', expo: 0.3 },
      throttle: {
        pin: 12,
        center: 1000,
        keys: { decrease: 'KeyS', increase: 'KeyW' },
        axis: 'left_y',
        speed: 600,
      },
      yaw: {
        pin: 15,
        mode: 'spring',
        keys: { decrease: 'KeyA', increase: 'KeyD' },
        axis: 'left_x',
        expo: 0.3,
      },
      arm: { pin: 6, mode: 'switch', interlock: true, keys: { toggle: ['KeyM', 'Pad3'] }, axis: 'aux1' },
    },
  },
};
