/** Whether each pin leads to a free channel of a kernel PWM chip. */
import { accessSync, constants } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../../config/load.ts';
import { overlayCure } from '../../guard/outputs/pwm/cures.ts';
import { PWM_PERMISSION_CURE } from '../../guard/outputs/pwm/driver.ts';
import { chipOf, describeChips, type PwmLine, padNode, planLines } from '../../guard/outputs/pwm/lines.ts';
import { detectBoard } from '../../system/board.ts';
import { Failure } from '../../system/errors.ts';
import { pwmUser, routedGpios, routedPads } from './device-tree.ts';

/** With the wrong overlay the chip takes every write, and the pulses come out on another pin. */
function wrongRoute(line: PwmLine, chipNode: string): string | undefined {
  const node = padNode(line);
  const pads = node ? routedPads(node) : [];
  if (line.pad && pads.length > 0 && !pads.includes(line.pad))
    return `is on pin ${line.pin} (${line.pad}), but the PWM is routed to ${pads.join(', ')}`;
  const gpios = detectBoard().kind === 'other' ? undefined : routedGpios(chipNode);
  if (!gpios || gpios.includes(line.pin)) return undefined;
  return `is on GPIO ${line.pin}, but the PWM is routed to GPIO ${gpios.join(', ') || 'none'}`;
}

export function lookAtPwm(config: Config): string {
  const places = planLines(config).map((line) => {
    const chip = chipOf(line);
    const chipNode = join(chip.folder, 'device/of_node');
    const user = pwmUser(chipNode, line.channel);
    if (user) {
      throw new Failure(
        `${line.name} is on pin ${line.pin}, whose PWM is busy: this kernel gives it to ${user}. Use another pin.`,
      );
    }
    const wrong = line.overlay && wrongRoute(line, chipNode);
    if (line.overlay && wrong)
      throw new Failure(`${line.name} ${wrong}. Remove any other PWM overlay. ${overlayCure(line.overlay)}`);
    try {
      accessSync(join(chip.folder, 'export'), constants.W_OK);
    } catch {
      throw new Failure(`This user may not write to ${chip.folder}. ${PWM_PERMISSION_CURE}`);
    }
    return `${line.name} is channel ${line.channel} of ${chip.device}`;
  });
  return `${places.join(', ')}. ${describeChips()}`;
}
