import { Denied, type Offline } from '../../src/client/offline.ts';
import { Broker } from '../../src/client/remote/broker.ts';
import { RemoteSignalling } from '../../src/client/remote/remote-signalling.ts';
import type { RemoteLink } from '../../src/protocol/remote/link.ts';
import { byId, make, setText } from '../view/dom.ts';
import { onForget, onPastedLink, showLinkForm } from '../view/link-form.ts';
import { notify } from '../view/notices.ts';
import type { WayIn } from '../way-in.ts';
import { forget, knownLinks, MAX_LINKS, openPasted, remember, rename } from './links.ts';

function toList(): void {
  location.hash = '';
}

export class RemoteWayIn implements WayIn {
  readonly signalling: RemoteSignalling;
  /** Says which vehicle this is, and leads back to the list. */
  private readonly back = make('button', '');
  private named = false;

  constructor(
    private readonly link: RemoteLink,
    isDriving: () => boolean,
  ) {
    const broker = new Broker(link);
    broker.dial();
    this.signalling = new RemoteSignalling(link, broker);
    if (!remember(link)) notify(`This link is not kept: the list is full at ${MAX_LINKS}.`);
    const { back } = this;
    Object.assign(back, { id: 'tool-vehicles', type: 'button', title: 'All vehicles' });
    setText(back, knownLinks().find((known) => known.link.vehicle === link.vehicle)?.name ?? 'Vehicles');
    back.onclick = () => (isDriving() ? notify('Stop before you leave this vehicle.') : toList());
    byId('brand').after(back);
    onPastedLink(openPasted);
    onForget(isDriving, () => {
      forget(link);
      toList();
    });
  }

  onAccepted(): void {
    showLinkForm(false);
    if (this.named) return;
    this.signalling.summary().then(
      ({ name }) => {
        this.named = true;
        setText(this.back, name);
        rename(this.link, name);
      },
      () => {},
    );
  }

  onOffline(why: Offline): void {
    if (why instanceof Denied) showLinkForm(true);
  }
}
