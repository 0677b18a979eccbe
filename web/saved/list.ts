/** The vehicles that this browser has links to. */
import { Broker } from '../../src/client/remote/broker.ts';
import { RemoteSignalling } from '../../src/client/remote/remote-signalling.ts';
import type { RemoteLink } from '../../src/protocol/remote/link.ts';
import { byId, make, setText } from '../view/dom.ts';
import { onPastedLink, showLinkForm } from '../view/link-form.ts';
import { knownLinks, openPasted } from './links.ts';
import { VehicleRow } from './row.ts';

const HOW = 'To add a vehicle, paste its remote link, which "flybridge link" prints. This browser keeps it.';

export function showList(problem: string): void {
  const brokers = new Map<string, Broker>();
  const brokerFor = (link: RemoteLink): Broker => {
    const key = JSON.stringify([link.broker, link.user, link.password]);
    const broker = brokers.get(key) ?? new Broker(link);
    brokers.set(key, broker);
    return broker;
  };
  const rows = knownLinks().map(
    ({ link, name }) =>
      new VehicleRow(link, name ?? link.vehicle, new RemoteSignalling(link, brokerFor(link))).element,
  );
  const title = make('h2', '', byId('brand').firstElementChild ?? '', 'Vehicles');
  const list = make('section', '', title, make('ul', '', ...rows), make('p', '', HOW), byId('sign-in'));
  list.id = 'vehicles';
  document.title = 'Vehicles · flybridge';
  document.body.replaceChildren(list);
  document.body.dataset.state = 'list';
  setText(byId('paste-problem'), problem);
  onPastedLink(openPasted);
  showLinkForm(true);
}
