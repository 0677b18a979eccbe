/** Which line of which GPIO chip is behind a header's pin. Chip numbers change between kernels, and labels do not. */
import type { Board } from '../../../system/board.ts';

export interface GpioLine {
  /** On a Pi the label depends on the SoC, so any of these. */
  labels: readonly string[];
  line: number;
}

const PI = ['pinctrl-rp1', 'pinctrl-bcm2711', 'pinctrl-bcm2835'];
const PI_GPIOS = 28;

/** By header pin: 32 times the bank, plus the pin of that bank. */
const ORANGE_PI_5 = {
  7: 54,
  11: 138,
  12: 29,
  13: 139,
  15: 28,
  16: 59,
  18: 58,
  19: 49,
  21: 48,
  23: 50,
  24: 52,
  26: 35,
};
const ZERO_2W = {
  7: 269,
  11: 226,
  12: 257,
  13: 227,
  15: 261,
  16: 270,
  18: 228,
  22: 262,
  29: 256,
  31: 271,
  35: 258,
  36: 76,
  37: 272,
  38: 260,
  40: 259,
};
const ZERO_3 = { 7: 73, 11: 70, 12: 75, 13: 69, 15: 72, 16: 79, 18: 78, 22: 71, 26: 74 };

function table(numbers: Record<number, number>, place: (number: number) => GpioLine): Map<number, GpioLine> {
  return new Map(Object.entries(numbers).map(([pin, number]) => [Number(pin), place(number)]));
}

/** By `pin`, in the numbering that the board's PWM pins have. */
export function gpioTable({ kind, model }: Board): Map<number, GpioLine> | undefined {
  if (kind !== 'other')
    return new Map(Array.from({ length: PI_GPIOS }, (_, line) => [line, { labels: PI, line }]));
  const orange = /(?:orangepi|opi)(.+)$/.exec(model.toLowerCase().replaceAll(' ', ''))?.[1];
  // Rockchip has a chip for each bank, and Allwinner one for all.
  if (orange === '5' || orange === '5b')
    return table(ORANGE_PI_5, (number) => ({ labels: [`gpio${number >> 5}`], line: number % 32 }));
  const allwinner = orange === 'zero2w' ? ZERO_2W : orange === 'zero3' ? ZERO_3 : undefined;
  return allwinner && table(allwinner, (line) => ({ labels: ['300b000.pinctrl'], line }));
}
