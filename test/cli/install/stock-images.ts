/** The few lines and file names of each stock image that `card` goes by, and what Imager adds to them. */

const ROOT = 'console=serial0,115200 console=tty1 root=PARTUUID=5e3da3da-02 rootfstype=ext4 rootwait';
const PI_OS = {
  'config.txt': 'dtparam=audio=on\nauto_initramfs=1\n[cm4]\notg_mode=1\n[all]\n',
  'issue.txt': 'Raspberry Pi reference\nGenerated using pi-gen, stage2\n',
  'kernel8.img': '',
  'kernel_2712.img': '',
  'overlays/pwm-2chan.dtbo': '',
};
const FROM_6_6_62 = { 'overlays/pwm-gpio.dtbo': '', 'overlays/pwm-pio.dtbo': '' };

export const EARLY_BOOKWORM = {
  ...PI_OS,
  'cmdline.txt': `${ROOT} quiet init=/usr/lib/raspberrypi-sys-mods/firstboot\n`,
};
export const BOOKWORM = { ...EARLY_BOOKWORM, ...FROM_6_6_62 };
export const TRIXIE = {
  ...PI_OS,
  ...FROM_6_6_62,
  'cmdline.txt': `${ROOT} resize\n`,
  'meta-data': 'dsmode: local\ninstance_id: stock\n',
  'user-data': '#cloud-config\n#hostname: raspberrypi\n',
};

/** A boot partition after Imager has been given the host name "rover", in each format, and after it has not. */
export const FLASHED = {
  'firstrun.sh': {
    ...BOOKWORM,
    'cmdline.txt': `${BOOKWORM['cmdline.txt'].trim()} systemd.run=/boot/firstrun.sh systemd.run_success_action=reboot systemd.unit=kernel-command-line.target`,
    'firstrun.sh': [
      '#!/bin/sh',
      'set +e',
      '/usr/lib/raspberrypi-sys-mods/imager_custom set_hostname rover',
      'echo café >/etc/from-imager',
      'rm -f /boot/firstrun.sh',
      "sed -i 's| systemd.run.*||g' /boot/cmdline.txt",
      'exit 0\n',
    ].join('\n'),
  },
  'cloud-init': {
    ...TRIXIE,
    'cmdline.txt': `${ROOT} resize ds=nocloud;i=imager-1`,
    'meta-data': 'instance-id: imager-1\n',
    'user-data': '#cloud-config\nhostname: rover\nruncmd:\n  - [ sh, -c, "echo café >/etc/from-imager" ]\n',
    'network-config': 'network:\n  version: 2\n  renderer: NetworkManager\n',
  },
  'rpi-preseed': { ...TRIXIE, 'rpi-preseed.toml': '[system]\nhostname = "rover"\n' },
  none: BOOKWORM,
};

export function inBootfs(files: Record<string, string>) {
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [`bootfs/${name}`, text]));
}

export const ANY_PIN_OVERLAYS = inBootfs(FROM_6_6_62);

const RK3588_PWM = ['0-m1', '1-m1', '1-m2', '3-m0', '3-m2', '13-m2', '14-m1', '15-m1', '15-m2'];
export const RK3588 = {
  mainline: RK3588_PWM.map((name) => `rockchip/overlay/rockchip-rk3588-pwm${name}`),
  vendor: RK3588_PWM.map((name) => `rockchip/overlay/rk3588-pwm${name}`),
};

const h616 = (...names: string[]) => names.map((name) => `allwinner/overlay/sun50i-h616-${name}`);
export const H618 = {
  armbian: h616('pwm1-ph3', 'pwm2-ph2', 'pwm1-pi11', 'pwm2-pi12', 'pwm3-pi13', 'pwm4-pi14'),
  maker: h616('ph-pwm12', 'pi-pwm1', 'pi-pwm2', 'pi-pwm3', 'pi-pwm4'),
  before618: h616('ir'),
};
