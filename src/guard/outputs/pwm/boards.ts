/** Which header pins have PWM, and what switches it on. */
import type { Board } from '../../../system/board.ts';

export interface PwmPin {
  pin: number;
  /** The chip's device name. On a Pi it depends on the SoC, so any of these. */
  devices: readonly string[];
  channel: number;
  overlay: string;
  /** What a vendor's kernel or the maker's image calls that overlay. */
  otherOverlay?: string;
  /** On an H618: the SoC's name for the pin, which the channel's own node must route. */
  pad?: string;
  /** What has this channel under a mainline kernel. */
  mainlineUser?: string;
}

/** Overlays of Raspberry Pi's kernel, from 6.6.62, that pulse any one GPIO: by a timer, or by the Pi 5's PIO. */
export type AnyPinOverlay = 'pwm-gpio' | 'pwm-pio';

export interface PwmTable {
  /** What `pin` means on this board. */
  numbering: 'GPIO' | 'header pin';
  /** Those with hardware PWM. */
  pins: readonly PwmPin[];
  anyPin: readonly AnyPinOverlay[];
}

export const PI5_OVERLAY = 'flybridge-pwm-pi5';

const PI5 = ['1f00098000.pwm'];
const PI = ['fe20c000.pwm', '3f20c000.pwm', '2020c000.pwm'];
const PI_12_13 = 'pwm-2chan,pin=12,func=4,pin2=13,func2=4';
const HIGHEST_HEADER_GPIO = 27;

function row(pin: number, devices: readonly string[], channel: number, overlay: string): PwmPin {
  return { pin, devices, channel, overlay };
}

function rk3588(pin: number, address: string, overlay: string): PwmPin {
  return { ...row(pin, [`${address}.pwm`], 0, overlay), otherOverlay: `rk3588-${overlay}` };
}

function h618(pin: number, channel: number, pad: string, otherOverlay: string): PwmPin {
  return { ...row(pin, ['300a000.pwm'], channel, `pwm${channel}-${pad.toLowerCase()}`), otherOverlay, pad };
}

function orangePi(...pins: PwmPin[]): PwmTable {
  return { numbering: 'header pin', pins, anyPin: [] };
}

/** The chips that this pin could have to itself. The firmware names each for its GPIO, in hex. */
export function ownChips({ anyPin }: PwmTable, pin: number): PwmPin[] {
  if (pin > HIGHEST_HEADER_GPIO) return [];
  return anyPin.map((name) =>
    row(pin, [`${name.replace('-', '_')}@${pin.toString(16)}`], 0, `${name},gpio=${pin}`),
  );
}

export function sameChannel(a: Pick<PwmPin, 'devices' | 'channel'>, b: typeof a): boolean {
  return a.channel === b.channel && a.devices.some((device) => b.devices.includes(device));
}

export function pwmTable({ kind, model }: Board): PwmTable | undefined {
  if (kind === 'pi5') {
    const pins = [
      row(12, PI5, 0, PI5_OVERLAY),
      row(13, PI5, 1, PI5_OVERLAY),
      row(14, PI5, 2, PI5_OVERLAY),
      row(15, PI5, 3, PI5_OVERLAY),
      row(18, PI5, 2, 'pwm-2chan'),
      row(19, PI5, 3, 'pwm-2chan'),
    ];
    return { numbering: 'GPIO', pins, anyPin: ['pwm-pio', 'pwm-gpio'] };
  }
  if (kind === 'pi') {
    const pins = [
      row(12, PI, 0, PI_12_13),
      row(13, PI, 1, PI_12_13),
      row(18, PI, 0, 'pwm-2chan'),
      row(19, PI, 1, 'pwm-2chan'),
    ];
    return { numbering: 'GPIO', pins, anyPin: ['pwm-gpio'] };
  }

  // Vendor and mainline kernels space these names differently. The 5 Plus, Pro and Max have other headers.
  const orange = /(?:orangepi|opi)(.+)$/.exec(model.toLowerCase().replaceAll(' ', ''))?.[1];
  if (orange === '5' || orange === '5b') {
    return orangePi(
      rk3588(3, 'febf0010', 'pwm13-m2'),
      rk3588(7, 'febf0030', 'pwm15-m2'),
      rk3588(11, 'febf0020', 'pwm14-m1'),
      rk3588(13, 'febf0030', 'pwm15-m1'),
      rk3588(15, 'fd8b0030', 'pwm3-m0'),
      rk3588(16, 'fd8b0010', 'pwm1-m1'),
      { ...rk3588(18, 'fd8b0000', 'pwm0-m1'), mainlineUser: 'the status LED' },
      rk3588(23, 'fd8b0030', 'pwm3-m2'),
      rk3588(26, 'fd8b0010', 'pwm1-m2'),
    );
  }
  if (orange === 'zero2w') {
    return orangePi(
      h618(7, 3, 'PI13', 'pi-pwm3'),
      h618(16, 4, 'PI14', 'pi-pwm4'),
      h618(32, 1, 'PI11', 'pi-pwm1'),
      h618(33, 2, 'PI12', 'pi-pwm2'),
    );
  }
  if (orange === 'zero3') return orangePi(h618(8, 2, 'PH2', 'ph-pwm12'), h618(10, 1, 'PH3', 'ph-pwm12'));
  return undefined;
}
