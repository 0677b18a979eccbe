/** Plain files that say which board this is. They enforce no kernel rule: test/kernel/outputs does that. */
import { chmodSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchDir } from '../../../support/cleanup.ts';

export const PI4 = 'Raspberry Pi 4 Model B Rev 1.4';
export const PI5 = 'Raspberry Pi 5 Model B Rev 1.0';
export const PIGPIOD_RUNNING = { '/var/run/pigpio.pid': '321\n', '/proc/321/comm': 'pigpiod\n' };
export const I2S_ON = { '/proc/device-tree/soc/i2s@7e203000/status': 'okay\0' };

export class Board {
  readonly root = scratchDir();
  readonly env = { FLYBRIDGE_SYSROOT: this.root };

  constructor(model?: string, files: Record<string, string | Buffer> = {}) {
    this.add({ ...(model && { '/proc/device-tree/model': `${model}\0` }), ...files });
  }

  add(files: Record<string, string | Buffer>) {
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(this.root, path)), { recursive: true });
      writeFileSync(join(this.root, path), content);
      chmodSync(join(this.root, path), 0o666);
    }
    return this;
  }

  /** A PWM chip whose channels are exported already, unless `exported` is false. */
  addChip(number: number, device: string, channels = 4, exported = true) {
    const chip = `/sys/class/pwm/pwmchip${number}`;
    this.add({
      [`${chip}/npwm`]: `${channels}\n`,
      [`${chip}/export`]: '',
      [`/sys/devices/${device}/uevent`]: '',
    });
    symlinkSync(join(this.root, 'sys/devices', device), join(this.root, chip, 'device'));
    for (let channel = 0; exported && channel < channels; channel++) this.addChannel(number, channel);
    return this;
  }

  addChannel(chip: number, channel: number, state: Record<string, string | number> = {}) {
    for (const [name, value] of Object.entries({
      period: 0,
      duty_cycle: 0,
      enable: 0,
      polarity: 'normal',
      ...state,
    }))
      this.add({ [`/sys/class/pwm/pwmchip${chip}/pwm${channel}/${name}`]: `${value}\n` });
  }

  pwm(chip: number, path: string) {
    return readFileSync(join(this.root, `sys/class/pwm/pwmchip${chip}`, path), 'utf8').split('\n')[0];
  }
}
