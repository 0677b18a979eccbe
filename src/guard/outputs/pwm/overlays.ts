/** Which overlays give some pins their PWM, going by the files that an image has. For `card` and for cures. */
import type { Channel, Vehicle } from '../../../protocol/vehicle.ts';
import { ownChips, type PwmPin, type PwmTable, sameChannel } from './boards.ts';

/** The folder with the boot settings, on a card or on this board. */
export interface BootFiles {
  has(name: string): boolean;
  text(name: string): string | undefined;
}

export interface WantedPin {
  pin: number;
  /** Its width changes only now and then. */
  steady: boolean;
}

const PIO_STATE_MACHINES = 4;

export function wantedPins({ controls }: Vehicle, channels: readonly Channel[]): WantedPin[] {
  return channels.map(({ pin, mix, rateUsPerS, motor }) => ({
    pin: pin as number,
    steady: !motor && rateUsPerS === 0 && mix.every(({ control }) => controls[control]?.mode === 'switch'),
  }));
}

/** A Pi's `dtoverlay=` values for these pins, and the pins that can get no PWM. Hardware comes first. */
export function piOverlays(
  table: PwmTable,
  wanted: readonly WantedPin[],
  boot: Pick<BootFiles, 'has'>,
): { overlays: string[]; without: number[] } {
  const rows = table.pins.filter((row) => wanted.some(({ pin }) => pin === row.pin));
  // The PWM block takes one overlay.
  const hardware = rows.filter(({ overlay }) => overlay === rows[0]?.overlay);
  const overlays = hardware.slice(0, 1).map(({ overlay }) => overlay);
  const without: number[] = [];
  for (const { pin, steady } of wanted.filter(({ pin }) => !hardware.some((row) => row.pin === pin))) {
    // pwm-pio queues widths and takes one each period, so a moving stick would leave a safe width waiting.
    const pio = steady && overlays.filter((each) => each.startsWith('pwm-pio')).length < PIO_STATE_MACHINES;
    const chip = ownChips(table, pin).find(
      ({ overlay }) =>
        (pio || !overlay.startsWith('pwm-pio')) && boot.has(`overlays/${overlay.split(',')[0]}.dtbo`),
    );
    if (chip) overlays.push(chip.overlay);
    else without.push(pin);
  }
  return { overlays, without };
}

export function environmentName(boot: BootFiles): string {
  return boot.has('armbianEnv.txt') ? 'armbianEnv.txt' : 'orangepiEnv.txt';
}

/** This pin's word in `overlays=`, if the image has a file for it. The boot script skips a wrong one in silence. */
export function environmentEntry({ overlay, otherOverlay }: PwmPin, boot: BootFiles): string | undefined {
  const prefix = boot.text(environmentName(boot))?.match(/^overlay_prefix=([\w-]+)/m)?.[1];
  const has = (file: string): boolean =>
    ['allwinner', 'rockchip'].some((vendor) => boot.has(`dtb/${vendor}/overlay/${file}.dtbo`));
  if (has(`${prefix}-${overlay}`)) return overlay;
  // The script that goes with Rockchip's own kernel also tries the word without the prefix.
  return has(`${prefix}-${otherOverlay}`) || has(`${otherOverlay}`) ? otherOverlay : undefined;
}

/** The pins that this image can pulse. */
export function usablePins({ pins }: PwmTable, boot: BootFiles): PwmPin[] {
  const onMainline = ({ overlay }: PwmPin): boolean =>
    boot.has(`dtb/rockchip/overlay/rockchip-rk3588-${overlay}.dtbo`);
  return pins.filter((row) => environmentEntry(row, boot) && !(row.mainlineUser && onMainline(row)));
}

/** One pin for each PWM channel. */
export function separatePins(pins: readonly PwmPin[]): PwmPin[] {
  return pins.filter((row) => row === pins.find((other) => sameChannel(row, other)));
}
