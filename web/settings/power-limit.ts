/** The power limit's button. The channel loses messages, so a choice is sent until the vehicle shows it. */
import type { Power, Setup } from '../../src/protocol/messages.ts';
import { byId, onPress, setShown, setText } from '../view/dom.ts';
import { notify } from '../view/notices.ts';

const LEVELS = [25, 50, 100];
const RESEND_MS = 150;
const TRIES = 20;

export class PowerLimit {
  /** What the vehicle last said. */
  percent = 100;
  private levels = LEVELS;
  private wanted: number | undefined;
  private timer: number | undefined;
  private readonly button = byId('tool-power');

  constructor(private readonly send: (power: Power) => void) {
    // From the top it goes to the lowest, so one tap never gives more than the next step.
    onPress(this.button, () => {
      const from = this.wanted ?? this.percent;
      this.ask(this.levels.find((level) => level > from) ?? (this.levels[0] as number), TRIES);
    });
  }

  fit({ role, vehicle }: Setup): void {
    const ceiling = Math.round((vehicle.maxPower ?? 1) * 100);
    this.levels = [...LEVELS.filter((level) => level < ceiling), ceiling];
    setShown(
      this.button,
      role === 'pilot' && !vehicle.aircraft && vehicle.channels.some(({ throttle }) => throttle),
    );
  }

  hear(percent: number): void {
    this.percent = percent;
    setText(this.button, `${percent}%`);
    this.button.setAttribute('aria-label', `Power limit: ${percent} %`);
    this.button.classList.toggle('limited', percent < 100);
  }

  private ask(percent: number, triesLeft: number): void {
    clearTimeout(this.timer);
    this.wanted = undefined;
    if (triesLeft < TRIES && percent === this.percent) return;
    if (triesLeft === 0) {
      notify('The power limit was not taken. Only the pilot can set it.');
      return;
    }
    this.wanted = percent;
    this.send({ type: 'power', percent });
    this.timer = setTimeout(() => this.ask(percent, triesLeft - 1), RESEND_MS);
  }
}
