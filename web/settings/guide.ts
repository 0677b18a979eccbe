/** The guided first run. It moves things while armed, notes the answers, and saves them after a Stop. */
import { isDriving } from '../../src/client/session.ts';
import type { Tick } from '../../src/protocol/messages.ts';
import type { SettingsForm } from '../../src/protocol/settings.ts';
import type { Vehicle } from '../../src/protocol/vehicle.ts';
import { make, setText } from '../view/dom.ts';
import { REFUSALS } from '../view/words.ts';
import { action, buttons, type Draft, VEHICLE_WARNING, vehicleSelect } from './parts.ts';
import type { Pusher } from './pusher.ts';
import { calibrationWords, type Step, stepsOf, trialOf } from './steps.ts';

/** An end point nearer to the centre than this is a slip. */
const LEAST_TRAVEL_US = 20;
const SLIDER_STEP = 0.02;

export interface GuideHost {
  arm(): void;
  /** Stops the vehicle first. Gives whether it was saved. */
  save(draft: Draft): Promise<boolean>;
  redraw(): void;
  powerPercent(): number;
}

export class Guide {
  private vehicle: Vehicle | undefined;
  private steps: Step[] = [];
  private at: number | 'start' | 'saving' | 'saved' = 'start';
  /** The preset or kit that has been saved, until the vehicle is back with it. */
  private awaited: unknown;
  private readonly answers: Draft = new Map();
  private readonly choice: Draft = new Map();
  private calibrating = false;
  private driving = false;
  private onTick: ((tick: Tick) => void) | undefined;

  constructor(
    private readonly pusher: Pusher,
    private readonly host: GuideHost,
  ) {}

  /** Whether it has got past the choice of vehicle, so that arming is part of it. */
  get underWay(): boolean {
    return typeof this.at === 'number' || this.at === 'saving';
  }

  fit(vehicle: Vehicle): void {
    if (JSON.stringify(vehicle) === JSON.stringify(this.vehicle)) return;
    this.vehicle = vehicle;
    this.steps = stepsOf(vehicle);
    // The answers were about the old settings.
    this.answers.clear();
    if (typeof this.at === 'number') this.go(0);
  }

  hear(tick: Tick | undefined): void {
    const driving = isDriving(tick) && tick?.state === 'armed';
    if (driving !== this.driving) {
      this.driving = driving;
      if (this.underWay) this.host.redraw();
    }
    if (tick) this.onTick?.(tick);
  }

  reset(): void {
    this.pusher.release();
    this.at = 'start';
    this.answers.clear();
    this.choice.clear();
  }

  draw(form: SettingsForm): HTMLElement[] {
    this.onTick = undefined;
    if (this.at === 'start') return this.start(form);
    if (this.at === 'saved')
      return [
        make('h3', '', 'Saved. It is ready to drive.'),
        make('p', '', 'Each value can be changed on the other tabs.'),
      ];
    if (this.awaited === (this.vehicle?.kit ?? this.vehicle?.preset)) this.awaited = undefined;
    if (this.awaited) return [make('h3', '', `Starting again as ${this.awaited}…`)];
    const step = this.at === 'saving' ? undefined : this.steps[this.at];
    if (!step) return this.summary();
    const count = `Step ${Number(this.at) + 1} of ${this.steps.length}: ${step.channel.name}`;
    return [make('p', 'set-count', count), ...this.ask(step)];
  }

  private ask(step: Step): HTMLElement[] {
    if (step.kind === 'esc' && !this.calibrating) return this.offerCalibration();
    if (!this.driving) return this.offerArming(step);
    if (step.kind === 'direction') return this.direction(step);
    return step.kind === 'esc' ? this.esc(step) : this.end(step);
  }

  private go(at: Guide['at']): void {
    this.at = at;
    this.calibrating = false;
    this.host.redraw();
  }

  private next(): void {
    this.go(Number(this.at) + 1);
  }

  private start(form: SettingsForm): HTMLElement[] {
    const begin = async (): Promise<void> => {
      if (this.choice.size > 0 && !(await this.host.save(this.choice))) return;
      [this.awaited] = this.choice.values();
      this.choice.clear();
      this.go(0);
    };
    return [
      make('h3', '', 'What are you driving?'),
      buttons(
        vehicleSelect(form.fields, this.choice, () => {}),
        action('Next', begin, 'set-main'),
      ),
      make('p', '', VEHICLE_WARNING),
    ];
  }

  private offerArming(step: Step): HTMLElement[] {
    // The sheet lies over the cockpit's own words.
    const why = make('p', 'set-warning');
    this.onTick = ({ refused, refused_detail, detail }) =>
      setText(why, [refused && REFUSALS[refused], refused_detail ?? detail].filter(Boolean).join(' '));
    const first =
      step.kind === 'esc' ? calibrationWords(step).unplug : 'Lift the wheels and take off any propeller';
    return [
      make('h3', '', `${first}, then arm.`),
      buttons(
        action('Arm', () => this.host.arm(), 'set-main'),
        action('Skip', () => this.next()),
      ),
      why,
    ];
  }

  private direction(step: Step): HTMLElement[] {
    const { push, hold, question } = trialOf(step);
    const answer = (right: boolean) => (): void => {
      if (!right) this.answers.set(`channels.${step.channel.name}.reverse`, !step.channel.reverse);
      this.next();
    };
    return [
      make('h3', '', question),
      buttons(
        this.pusher.holdButton(hold, step, push),
        action('Yes', answer(true)),
        action('No, the other way', answer(false)),
      ),
    ];
  }

  private end(step: Step): HTMLElement[] {
    const { channel, kind, wider } = step;
    const side = kind === 'min' ? -1 : 1;
    const slider = make('input', '');
    Object.assign(slider, { type: 'range', min: 0, max: 1, step: SLIDER_STEP, value: 0 });
    slider.setAttribute('aria-label', 'Travel');
    const move = (by: number): void => {
      slider.valueAsNumber += by;
      this.pusher.push(step, slider.valueAsNumber * side * wider);
    };
    slider.oninput = () => move(0);
    const shown = make('output', '');
    let widthUs = channel.centerUs;
    const note = (): void => {
      this.answers.set(`channels.${channel.name}.${kind}`, widthUs);
      this.next();
    };
    const take = action('Set the end here', note, 'set-main');
    // What the guard put out, so that dead band, expo and trim are all counted.
    this.onTick = ({ widths }) => {
      widthUs = widths[this.vehicle?.channels.indexOf(channel) ?? -1] ?? widthUs;
      setText(shown, `${widthUs} µs`);
      take.disabled = (widthUs - channel.centerUs) * side < LEAST_TRAVEL_US;
    };
    take.disabled = true;
    return [
      make(
        'h3',
        '',
        kind === 'min' ? 'Slide until just before it binds.' : 'Now the same for the other side.',
      ),
      buttons(
        action('−', () => move(-SLIDER_STEP)),
        slider,
        action('+', () => move(SLIDER_STEP)),
        shown,
      ),
      buttons(
        take,
        action(`Keep ${kind === 'min' ? channel.minUs : channel.maxUs} µs`, () => this.next()),
      ),
    ];
  }

  private offerCalibration(): HTMLElement[] {
    const limited = this.host.powerPercent() < 100;
    const calibrate = action('Calibrate', () => {
      this.calibrating = true;
      this.host.redraw();
    });
    calibrate.disabled = limited;
    const note = limited
      ? 'That needs the power limit at 100 %.'
      : 'It sends full throttle. Lift the wheels, take off any propeller, and give the board its own power.';
    return [
      make('h3', '', 'Does the ESC need to learn its range?'),
      buttons(
        calibrate,
        action('Skip', () => this.next(), 'set-main'),
      ),
      make('p', '', note),
    ];
  }

  private esc(step: Step): HTMLElement[] {
    const { minUs, centerUs } = step.channel;
    const { unplug, plugIn } = calibrationWords(step);
    const low = minUs < centerUs ? [this.pusher.holdButton('Hold: lowest', step, -step.wider)] : [];
    return [
      make('h3', '', `${unplug}, hold highest, and ${plugIn}.`),
      buttons(
        this.pusher.holdButton('Hold: highest', step, step.wider),
        ...low,
        action('Done', () => this.next(), 'set-main'),
      ),
      make(
        'p',
        '',
        'Let go when it beeps. Some ESCs want the lowest next, or their set button first: follow the manual.',
      ),
    ];
  }

  private summary(): HTMLElement[] {
    const lines = [...this.answers].map(
      ([path, value]) => `${path.split('.').slice(1).join(' ')} = ${value}`,
    );
    const none =
      this.steps.length > 0 ? 'Nothing needs to change.' : 'There is nothing here to try by moving it.';
    const finish = async (): Promise<void> => {
      this.at = 'saving';
      const saved = await this.host.save(this.answers);
      if (this.at === 'saving') this.go(saved ? 'saved' : this.steps.length);
    };
    const again = (): void => {
      this.answers.clear();
      this.go(0);
    };
    return [
      make('h3', '', lines.length > 0 ? 'That is all.' : none),
      make('p', '', lines.join(', ')),
      buttons(action('Stop and save', finish, 'set-main'), action('Start again', again)),
    ];
  }
}
