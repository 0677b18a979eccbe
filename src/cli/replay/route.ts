/** Where one drive went: in words, and as a drawing that needs no map. */
import { CHART_SIZE, chartOf } from '../../protocol/chart.ts';
import { distanceText, isPlace, type Place, placeText, speedText } from '../../protocol/geo.ts';
import type { PositionTelemetry } from '../../protocol/telemetry.ts';

const MAX_PLACES = 2000;

function higher(known: number | undefined, value: unknown): number | undefined {
  return typeof value === 'number' ? Math.max(known ?? value, value) : known;
}

export class Route {
  private places: Place[] = [];
  /** One in this many is kept, so that a long drive is thinned evenly. */
  private stride = 1;
  private count = 0;
  private last: Place | undefined;
  private home: Place | undefined;
  private farthestM: number | undefined;
  private fastest: number | undefined;

  /** A fix that is no longer current may be from an earlier drive. */
  add({ status, fix, home }: PositionTelemetry): void {
    if (status !== 'ok' || !isPlace(fix)) return;
    this.last = fix;
    if (isPlace(home)) this.home = home;
    this.farthestM = higher(this.farthestM, home?.distance_m);
    this.fastest = higher(this.fastest, fix.speed_m_s);
    if (this.count++ % this.stride === 0) this.places.push(fix);
    if (this.places.length <= MAX_PLACES) return;
    this.places = this.places.filter((_, i) => i % 2 === 0);
    this.stride *= 2;
  }

  /** Nothing if there was never a fix. */
  get words(): string | undefined {
    const { last, farthestM, fastest } = this;
    if (!last) return undefined;
    return [
      `last at ${placeText(last)}`,
      farthestM !== undefined && `at most ${distanceText(farthestM)} from the arming point`,
      fastest !== undefined && `top speed ${speedText(fastest)}`,
    ]
      .filter(Boolean)
      .join('; ');
  }

  get figure(): string {
    const { last, home } = this;
    if (!last) return '';
    const places = [...this.places, last];
    const { at, scale } = chartOf(last, home ? [...places, home] : places);
    const drawing = [
      `<path stroke="#0072b2" d="M${places.map(at).join('L')}"/>`,
      home
        ? `<circle transform="translate(${at(home)})" r="2" fill="none" stroke="#009e73" stroke-width=".7"/>`
        : '',
      `<circle transform="translate(${at(last)})" r="1.2" fill="#d55e00"/>`,
      `<path stroke="#566" d="M4 95v1.5h${scale.length}v-1.5"/><text x="5" y="94.5">${scale.text}</text>`,
    ];
    return `<figure><figcaption>Track, north up, from the ring to the dot: ${this.words}</figcaption><svg class="track" role="img" aria-label="Track" viewBox="0 0 ${CHART_SIZE} ${CHART_SIZE}">${drawing.join('')}</svg></figure>`;
  }
}
