/** Draws the track, the arming point and the vehicle. The panel and the sheet both show this one drawing. */
import { chartOf } from '../../src/protocol/chart.ts';
import type { Whereabouts } from '../position/whereabouts.ts';
import { byId, setShown, setText } from './dom.ts';

/** Any slower, and a receiver's course is noise. */
const COURSE_FROM_M_S = 0.5;

export function drawTrack({ fix, home, track }: Whereabouts): void {
  const { at, scale } = chartOf(fix, [...track, fix, ...(home ? [home] : [])]);
  const [known, gaps] = [[] as string[], [] as string[]];
  let before: string | undefined;
  for (const point of track) {
    const here = at(point);
    known.push(`${before && !point.gap ? 'L' : 'M'}${here}`);
    if (before && point.gap) gaps.push(`M${before}L${here}`);
    before = here;
  }
  byId('track-line').setAttribute('d', before ? `${known.join('')}L${at(fix)}` : '');
  byId('track-gaps').setAttribute('d', gaps.join(''));
  setShown(byId('track-home'), !!home);
  if (home) byId('track-home').setAttribute('transform', `translate(${at(home)})`);

  const course = (fix.speed_m_s ?? 0) >= COURSE_FROM_M_S ? fix.course : undefined;
  byId('track-vehicle').setAttribute('transform', `translate(${at(fix)}) rotate(${course ?? 0})`);
  setShown(byId('track-arrow'), course !== undefined);
  setShown(byId('track-dot'), course === undefined);
  byId('track-scale').setAttribute('d', `M4 94v2h${scale.length}v-2`);
  setText(byId('track-scale-text'), scale.text);
}
