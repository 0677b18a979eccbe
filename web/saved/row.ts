/** One vehicle in the list. It is asked only while the list is in view, so a waiting vehicle sends nothing. */
import { BrokerDown, Denied, VehicleSilent } from '../../src/client/offline.ts';
import type { RemoteSignalling } from '../../src/client/remote/remote-signalling.ts';
import { type RemoteLink, remoteFragment } from '../../src/protocol/remote/link.ts';
import type { Summary } from '../../src/protocol/remote/messages.ts';
import { make, setData, setText } from '../view/dom.ts';
import { forget, rename } from './links.ts';

const ASK_EVERY_MS = 5000;

function batteryText({ battery }: Summary): string {
  if (!battery) return '';
  const volts = `${battery.volts.toFixed(1)} V`;
  return battery.percent === undefined ? volts : `${Math.round(battery.percent)} % · ${volts}`;
}

function trouble(error: unknown): [state: string, word: string] {
  if (error instanceof VehicleSilent) return ['offline', 'offline'];
  if (error instanceof BrokerDown) return ['trouble', 'no broker'];
  return ['trouble', error instanceof Denied ? 'wrong token' : 'online, not ready'];
}

export class VehicleRow {
  readonly element: HTMLElement;
  private readonly title = make('b', '');
  private readonly about = make('small', '');
  private readonly battery = make('span', 'charge');
  private readonly state = make('span', 'state', 'asking…');
  private readonly remove = make('button', '', 'Forget');

  constructor(
    private readonly link: RemoteLink,
    name: string,
    private readonly signalling: RemoteSignalling,
  ) {
    setText(this.title, name);
    const open = make('a', '', this.title, this.state, this.about, this.battery);
    open.href = `#${remoteFragment(link)}`;
    this.element = make('li', 'panel', open, this.remove);
    this.remove.onclick = () => {
      if (!confirm(`Forget the link to ${this.title.textContent}?`)) return;
      forget(link);
      this.element.remove();
    };
    void this.follow();
  }

  private async follow(): Promise<void> {
    do {
      if (!document.hidden) await this.ask();
      await new Promise((resolve) => setTimeout(resolve, ASK_EVERY_MS));
    } while (this.element.isConnected);
  }

  private async ask(): Promise<void> {
    try {
      const summary = await this.signalling.summary();
      const { name, kind, role, state, airborne } = summary;
      if (name !== this.title.textContent) rename(this.link, name);
      setText(this.title, name);
      this.show(
        airborne ? 'failsafe' : state,
        airborne ? 'no control, may be flying' : `online, ${state}`,
        batteryText(summary),
      );
      setText(this.about, role === 'watch' ? `${kind} · watch only` : kind);
    } catch (error) {
      this.show(...trouble(error), '');
      setText(this.about, error instanceof VehicleSilent ? '' : (error as Error).message);
    }
  }

  private show(state: string, word: string, battery: string): void {
    setData(this.element, 'vehicle', state);
    setText(this.state, word);
    setText(this.battery, battery);
  }
}
