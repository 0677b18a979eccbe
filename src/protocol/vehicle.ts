/** A vehicle as the config resolves it: what the pilot can move, and the channels that follow. */

/** Right and up are positive. */
export const AXES = ['left_x', 'left_y', 'right_x', 'right_y', 'aux1', 'aux2', 'aux3', 'aux4'] as const;
export type Axis = (typeof AXES)[number];

/** Something the pilot moves. Its value runs from -1 to 1, and is 0 at rest. */
export interface Control {
  name: string;
  mode: 'step' | 'spring' | 'switch';
  keys: { decrease: string[]; increase: string[]; toggle: string[] };
  /** In place of `keys`, where the page's buttons need some that the config does not give. */
  pageKeys?: Control['keys'];
  axis?: Axis | undefined;
  /** Above 0, the stick moves a step control at this speed instead of deflecting it. */
  speedUsPerS: number;
  stepUs: number;
  /** The travel that -1 and 1 stand for. */
  belowUs: number;
  aboveUs: number;
  expo: number;
  deadband: number;
  /** A stick that sets a speed does nothing up to here, so that a worn one cannot wind a motor up. */
  stayBand: number;
  throttle: boolean;
  /** Whether it moves a motor, by itself or through a mix. */
  motor: boolean;
  /** A switch's widths; it starts at the first. */
  positionsUs: number[];
  /** The switch leaves its first position only while every motor is at rest. */
  interlock: boolean;
}

export function keysOf({ keys, pageKeys }: Control): Control['keys'] {
  return pageKeys ?? keys;
}

/** Whether a switch runs a motor, or lets a flight controller run them. */
export function startsMotors({ motor, throttle, interlock, name }: Control): boolean {
  return motor || throttle || interlock || name === 'arm';
}

/** Whether an on-screen stick moves it. A switch would jump to its middle as soon as the stick was touched. */
export function isOnStick({ axis, mode }: Control): boolean {
  return axis !== undefined && !axis.startsWith('aux') && mode !== 'switch';
}

/** An H-bridge: `forward` and `backward` with or without `enable`, or `direction` with `enable`. */
export interface Motor {
  forward?: number | undefined;
  backward?: number | undefined;
  direction?: number | undefined;
  enable?: number | undefined;
  minDuty: number;
  maxDuty: number;
  stop: 'coast' | 'brake';
  hz: number;
  /** How long the duty is zero before the direction changes. */
  restMs: number;
}

export interface Esc {
  /** The smallest push gives this much from rest. */
  startUs: number;
  /** Above 0, a held reverse brakes for this long, rests for `neutralMs`, and then reverses. */
  brakeMs: number;
  neutralMs: number;
}

export const PIN_DRIVERS = ['auto', 'pigpio', 'pigpiod', 'pwm', 'pca9685'] as const;

export interface Channel {
  name: string;
  pin?: number | undefined;
  /** In place of `pin`. */
  motor?: Motor;
  esc?: Esc;
  /** Where it is not the vehicle's. */
  driver?: (typeof PIN_DRIVERS)[number];
  minUs: number;
  centerUs: number;
  maxUs: number;
  safe: 'off' | 'hold' | number;
  reverse: boolean;
  trimUs: number;
  /** 0 means no limit. */
  rateUsPerS: number;
  /** Whether it drives a motor. */
  throttle: boolean;
  /** What a flight controller must see on this motor to stop it. */
  lowUs: number;
  /** Whether the page may trim it. */
  trimmable: boolean;
  /** The channel is the weighted sum of these controls, given by index. */
  mix: { control: number; weight: number }[];
}

export interface Vehicle {
  preset: string;
  kit?: string;
  /** Link loss must not cut its throttle or its arm switch. */
  aircraft: boolean;
  /** Silence starts its controller's failsafe, so only throttle and arm low will stop it. */
  flightController: boolean;
  /** Why the config bars arming, with the cures. Empty if it does not. */
  armingBars: string[];
  /** The most of its travel that a motor may use, where the owner has set less than all. */
  maxPower?: number;
  controls: Control[];
  channels: Channel[];
  link: {
    timeoutMs: number;
    disarmMs: number;
    plainTimeoutMs?: number | undefined;
    /** The motors rest while the pilot's picture is older than this. */
    pictureMs?: number | undefined;
  };
}
