/** Where the vehicle is, or was last heard of: a small panel, which opens a sheet. */
import { distanceText, placeText, speedText } from '../../src/protocol/geo.ts';
import type { PositionTelemetry } from '../../src/protocol/telemetry.ts';
import { copyText, mapAddress } from '../position/hand-on.ts';
import { recall, storageKey } from '../position/store.ts';
import { updated, type Whereabouts } from '../position/whereabouts.ts';
import { ageText, bearingText, receiverText, wayText } from '../position/words.ts';
import { store } from '../storage.ts';
import { byId, make, setData, setShown, setText } from './dom.ts';
import { closeSheet, toggleSheet } from './sheets.ts';
import { drawTrack } from './track.ts';

const EVERY_MS = 1000;
/** The topic comes each second. Ticks can get through a link that has no room for it. */
const OVERDUE_MS = 3000;
const SURE = 'Forget it for good?';

function facts(known: Whereabouts, current: boolean): [name: string, value: string | false][] {
  const { speed_m_s, course, altitude_m, error_m } = known.fix;
  const point = known.home?.late ? 'first fix' : 'arming point';
  const heading = course === undefined || !speed_m_s ? '' : ` · ${bearingText(course)}`;
  return [
    [`From the ${point}`, wayText(known, 'out')],
    [
      'Seen',
      !current && new Date(known.atMs).toLocaleString([], { dateStyle: 'short', timeStyle: 'medium' }),
    ],
    ['The way back', current && wayText(known, 'back')],
    ['Speed', typeof speed_m_s === 'number' && speedText(speed_m_s) + heading],
    ['Altitude', typeof altitude_m === 'number' && `${Math.round(altitude_m)} m`],
    ['Good to about', typeof error_m === 'number' && distanceText(error_m)],
  ];
}

export class Position {
  private readonly key = storageKey(location);
  private known = recall(this.key);
  private drawn: Whereabouts | undefined;
  /** Another tab may know better, so only news is stored. */
  private stored = this.known;
  private live: { data: PositionTelemetry; atMs: number } | undefined;
  private listed = '';
  private signedOut = false;

  constructor(isDriving: () => boolean) {
    const say = (text: string): void => setText(byId('position-note'), text);
    const forget = byId('position-forget');
    byId('tool-position').onclick = () => {
      say('');
      setText(forget, 'Forget');
      toggleSheet('position');
    };
    byId('position-copy').onclick = async () =>
      say((await copyText(byId('position-place'))) ? 'Copied.' : 'The browser refused. Copy it by hand.');
    byId('position-map').onclick = () => {
      // A hidden tab lets go of the vehicle.
      if (isDriving()) say('Stop before you open the map.');
      else if (this.known) open(mapAddress(this.known.fix, navigator), '_blank', 'noreferrer');
    };
    forget.onclick = () => {
      // It may be the only clue to a lost vehicle.
      if (forget.textContent !== SURE) return setText(forget, SURE);
      this.forget();
      closeSheet();
    };
    // Whoever forgets the link on a borrowed phone leaves no place on it either.
    byId('forget').addEventListener('click', () => {
      if (isDriving()) return;
      this.signedOut = true;
      this.forget();
    });
    // A phone may end a hidden page with no warning.
    document.addEventListener('visibilitychange', () => this.save());
    addEventListener('pagehide', () => this.save());
    setInterval(() => {
      if (this.live && performance.now() - this.live.atMs > OVERDUE_MS) this.live = undefined;
      this.save();
      this.show();
    }, EVERY_MS);
    this.show();
  }

  hear(data: PositionTelemetry): void {
    if (this.signedOut) return;
    this.live = { data, atMs: performance.now() };
    this.known = updated(this.known, data, Date.now());
    this.show();
  }

  onSilence(): void {
    this.live = undefined;
    this.save();
    this.show();
  }

  private forget(): void {
    this.known = undefined;
    this.save();
    this.show();
  }

  private save(): void {
    if (this.known !== this.stored) store(this.key, this.known);
    this.stored = this.known;
  }

  private show(): void {
    const { known } = this;
    const live = this.live?.data;
    const current = live?.status === 'ok';
    const panel = byId('tool-position');
    setShown(panel, !!(known || live));
    setData(document.body, 'position', current ? 'current' : known ? 'old' : 'none');
    if (known && known !== this.drawn) drawTrack(known);
    this.drawn = known;

    const age = known && !current ? `Last seen ${ageText(Date.now() - known.atMs)}` : '';
    const speed = current && known?.fix.speed_m_s !== undefined ? speedText(known.fix.speed_m_s) : '';
    const way = known && current ? wayText(known, 'back') : '';
    setText(byId('position-head'), current ? speed || 'GPS fix' : age);
    setText(byId('position-way'), known && !current ? placeText(known.fix) : way && `Back ${way}`);
    setText(byId('position-receiver'), receiverText(live));

    setText(byId('position-title'), age || 'Position');
    setText(byId('position-place'), known ? placeText(known.fix) : '');
    setText(byId('position-problem'), current ? '' : (live?.problem ?? receiverText(live)));
    setShown(byId('position-forget'), !live?.fix);
    this.list(known ? facts(known, current) : []);
  }

  private list(rows: ReturnType<typeof facts>): void {
    const text = JSON.stringify(rows);
    if (text === this.listed) return;
    this.listed = text;
    byId('position-facts').replaceChildren(
      ...rows.flatMap(([name, value]) => (value ? [make('dt', '', name), make('dd', '', value)] : [])),
    );
  }
}
