/**
 * Makes a Pi run our script at its next boot, from the boot partition alone. It goes through systemd and not
 * cloud-init or rpi-preseed: each of those runs once, whether or not the power lasts, and their files are Imager's.
 */
import { UsageError } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';
import { edit } from './boot-settings.ts';
import { INSTALL_FOLDER } from './layout.ts';
import type { Mounted } from './mounted.ts';
import type { Step } from './steps.ts';

const STAGE = `/boot/firmware/${INSTALL_FOLDER}/stage.sh`;

/**
 * By itself systemd.run boots to that one command and powers off. The rest makes it part of a usual boot, which
 * the image's own first-boot jobs need. systemd/first-boot/tidy.sh takes these out again.
 */
const OWN_ARGUMENTS = [
  `systemd.run=${STAGE}`,
  'systemd.run_success_action=none',
  'systemd.run_failure_action=none',
  'systemd.unit=graphical.target',
  'systemd.wants=kernel-command-line.service',
];

/** Imager's script ends in a reboot, so ours only copies there, and the next boot installs. */
const FIRSTRUN_LINE = `sh ${STAGE} --copy-only\n`;

function withoutOwnArguments(text: string): string {
  const isOurs = text.includes(STAGE);
  return isOurs
    ? text.replace(/ +(\S+)/g, (all, word: string) => (OWN_ARGUMENTS.includes(word) ? '' : all))
    : text;
}

function withOwnLine(script: string): string {
  const text = script.replace(FIRSTRUN_LINE, '');
  // The initramfs cuts the script at the line that removes it.
  const at = /^.*rm.*firstrun\.sh$/m.exec(text)?.index ?? /^(#!.*\n)?/.exec(text)?.[0].length ?? 0;
  return text.slice(0, at) + FIRSTRUN_LINE + text.slice(at);
}

/** `adjust` is any other change to cmdline.txt. The step that switches the hook on is the last. */
export function addHook(boot: Mounted, adjust: (text: string) => string): Step[] {
  const others = withoutOwnArguments(boot.text('cmdline.txt') ?? '');
  if (/\bsystemd\.run=\S*\/firstrun\.sh\b/.test(others) && boot.has('firstrun.sh'))
    return [...edit(boot, 'cmdline.txt', adjust), ...edit(boot, 'firstrun.sh', withOwnLine)];
  const foreign = /\bsystemd\.(run|unit)=\S*/.exec(others)?.[0];
  if (foreign) {
    throw new UsageError(
      printable(
        `${boot.path('cmdline.txt')} already has "${foreign}", which would keep flybridge from installing. Start the board once so that it is done, or take the "systemd." words out.`,
      ),
    );
  }
  // The firmware reads only the first line.
  const append = (text: string): string =>
    text.replace(/^\s*(.*?)[ \t]*$/m, (_, line: string) => [line, ...OWN_ARGUMENTS].join(' '));
  return edit(boot, 'cmdline.txt', (text) => append(adjust(withoutOwnArguments(text))));
}

/** For a card that was prepared through its boot partition, and now is through its root. */
export function removeHook(boot: Mounted, adjust: (text: string) => string): Step[] {
  return [
    ...edit(boot, 'cmdline.txt', (text) => adjust(withoutOwnArguments(text))),
    ...edit(boot, 'firstrun.sh', (text) => text.replace(FIRSTRUN_LINE, '')),
  ];
}
