/** Which header pins have hardware PWM, and what switches it on. */
import type { Board } from '../../../system/board.ts';

export interface PwmPin {
  pin: number;
  /** The chip's device name. On a Pi it depends on the SoC, so any of these. */
  devices: readonly string[];
  channel: number;
  overlay: string;
}

export interface PwmTable {
  /** What `pin` means on this board. */
  numbering: 'GPIO' | 'header pin';
  pins: readonly PwmPin[];
}

export const PI5_OVERLAY = 'flybridge-pwm-pi5';

const PI5 = ['1f00098000.pwm'];
const PI = ['fe20c000.pwm', '3f20c000.pwm', '2020c000.pwm'];
const H618 = ['300a000.pwm'];
const PI_12_13 = 'pwm-2chan,pin=12,func=4,pin2=13,func2=4';

type Row = [pin: number, devices: readonly string[], channel: number, overlay: string];

function table(numbering: PwmTable['numbering'], ...rows: Row[]): PwmTable {
  return {
    numbering,
    pins: rows.map(([pin, devices, channel, overlay]) => ({ pin, devices, channel, overlay })),
  };
}

export function pwmTable({ kind, model }: Board): PwmTable | undefined {
  if (kind === 'pi5') {
    return table(
      'GPIO',
      [12, PI5, 0, PI5_OVERLAY],
      [13, PI5, 1, PI5_OVERLAY],
      [14, PI5, 2, PI5_OVERLAY],
      [15, PI5, 3, PI5_OVERLAY],
      [18, PI5, 2, 'pwm-2chan'],
      [19, PI5, 3, 'pwm-2chan'],
    );
  }
  if (kind === 'pi')
    return table(
      'GPIO',
      [12, PI, 0, PI_12_13],
      [13, PI, 1, PI_12_13],
      [18, PI, 0, 'pwm-2chan'],
      [19, PI, 1, 'pwm-2chan'],
    );

  // Vendor and mainline kernels space these names differently. The 5 Plus, Pro and Max have other headers.
  const orange = /(?:orangepi|opi)(.+)$/.exec(model.toLowerCase().replaceAll(' ', ''))?.[1];
  if (orange === '5' || orange === '5b') {
    return table(
      'header pin',
      [3, ['febf0010.pwm'], 0, 'pwm13-m2'],
      [7, ['febf0030.pwm'], 0, 'pwm15-m2'],
      [11, ['febf0020.pwm'], 0, 'pwm14-m1'],
      [13, ['febf0030.pwm'], 0, 'pwm15-m1'],
      [15, ['fd8b0030.pwm'], 0, 'pwm3-m0'],
      [16, ['fd8b0010.pwm'], 0, 'pwm1-m1'],
      [18, ['fd8b0000.pwm'], 0, 'pwm0-m1'],
      [23, ['fd8b0030.pwm'], 0, 'pwm3-m2'],
      [26, ['fd8b0010.pwm'], 0, 'pwm1-m2'],
    );
  }
  if (orange === 'zero2w') {
    return table(
      'header pin',
      [7, H618, 3, 'pwm3-pi13'],
      [16, H618, 4, 'pwm4-pi14'],
      [32, H618, 1, 'pwm1-pi11'],
      [33, H618, 2, 'pwm2-pi12'],
    );
  }
  if (orange === 'zero3') return table('header pin', [8, H618, 2, 'pwm2-ph2'], [10, H618, 1, 'pwm1-ph3']);
  return undefined;
}
