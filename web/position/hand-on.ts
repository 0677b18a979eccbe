/** Takes a place out of the page: to the clipboard, or to the device's own map. */
import type { Place } from '../../src/protocol/geo.ts';

/** The map apps work with no network, where their maps were saved beforehand. */
export function mapAddress(
  { lat, lon }: Place,
  { userAgent, maxTouchPoints }: Pick<Navigator, 'userAgent' | 'maxTouchPoints'>,
): string {
  const [north, east] = [lat.toFixed(6), lon.toFixed(6)];
  const both = `${north},${east}`;
  if (/Android/.test(userAgent)) return `geo:${both}?q=${both}`;
  // An iPad says that it is a Mac.
  if (/iPhone|iPad|Macintosh/.test(userAgent) && maxTouchPoints > 0) return `maps://?ll=${both}&q=Vehicle`;
  return `https://www.openstreetmap.org/?mlat=${north}&mlon=${east}#map=17/${north}/${east}`;
}

/** Whether the element's text reached the clipboard. If not, it is left selected. */
export async function copyText(element: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(element.textContent ?? '');
    return true;
  } catch {
    // A page on plain HTTP has no such clipboard.
    getSelection()?.selectAllChildren(element);
    return document.execCommand('copy');
  }
}
