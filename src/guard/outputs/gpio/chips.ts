/** From a pin to a line of the GPIO character device. */
import { closeSync, openSync } from 'node:fs';
import type { Config } from '../../../config/load.ts';
import { addon, errnoName } from '../../../system/addon.ts';
import { detectBoard, listSystemFolder, systemPath } from '../../../system/board.ts';
import { codeOf, Failure } from '../../../system/errors.ts';
import { type GpioLine, gpioTable } from './boards.ts';

const LABEL_BYTES = 32;

export interface GpioChip {
  path: string;
  label: string;
  lines: number;
}

const CURES: Record<string, string> = {
  EACCES: 'Start flybridge with sudo, or run "sudo usermod -aG gpio $USER" and log in again.',
  EBUSY: 'An overlay or another program has it: "gpioinfo" names which. Remove that, or use another pin.',
};

function withChip(path: string, use: (fd: number) => number): number {
  let fd: number;
  try {
    fd = openSync(path, 'r+');
  } catch (error) {
    throw new Failure(
      `${path} cannot be opened (${codeOf(error)}). ${CURES[codeOf(error) ?? ''] ?? 'See "dmesg".'}`,
    );
  }
  try {
    return use(fd);
  } finally {
    closeSync(fd);
  }
}

function listChips(): GpioChip[] {
  return listSystemFolder('/dev')
    .filter((name) => /^gpiochip\d+$/.test(name))
    .map((name) => {
      const [path, label] = [systemPath(`/dev/${name}`), Buffer.alloc(LABEL_BYTES)];
      const lines = withChip(path, (fd) => addon().gpioChipInfo(fd, label));
      return { path, lines, label: label.toString().replace(/\0.*/s, '') };
    })
    .filter(({ lines }) => lines > 0);
}

/** It looks at no device. `name` heads the error. */
export function lineOf(name: string, pin: number, output: Config['output']): GpioLine {
  const own = output.gpio_pins[String(pin)];
  if (own) return { labels: [own.chip], line: own.line };
  const board = detectBoard();
  const table = gpioTable(board);
  const found = table?.get(pin);
  if (found) return found;
  const others = table ? `Use one of ${[...table.keys()].join(', ')}, or name` : 'Name';
  throw new Failure(
    `${name}: pin ${pin} is no known GPIO of ${board.model}. ${others} its line: output.gpio_pins.${pin} = { chip = "LABEL", line = N }. "gpioinfo" lists them.`,
  );
}

export function chipOf({ labels, line }: GpioLine): GpioChip {
  const chips = listChips();
  const chip = chips.find(({ label, lines }) => labels.includes(label) && line < lines);
  if (chip) return chip;
  const here = chips.map(({ label, lines }) => `"${label}" (lines 0 to ${lines - 1})`).join(', ') || 'none';
  throw new Failure(
    `There is no line ${line} of a GPIO chip "${labels.join('" or "')}". Name the right one in output.gpio_pins. GPIO chips here: ${here}.`,
  );
}

/** A descriptor for these lines of one chip. Outputs start low. */
export function requestLines({ path, label }: GpioChip, lines: number[], as: 'output' | 'input'): number {
  const result = withChip(path, (fd) => addon().gpioRequest(fd, Uint32Array.from(lines), as === 'output'));
  if (result >= 0) return result;
  const code = errnoName(result);
  throw new Failure(
    `line ${lines.join(' or ')} of "${label}" cannot be had (${code}). ${CURES[code] ?? 'See "dmesg".'}`,
  );
}
