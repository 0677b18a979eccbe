import { renderUnicodeCompact } from 'uqr';

/** White on black whatever the theme: many scanners cannot read an inverted code. */
export function qrCode(text: string): string {
  return `${renderUnicodeCompact(text, { border: 2 }).replace(/^.+$/gm, '\x1b[97;40m$&\x1b[0m')}\n`;
}

/** The link to open, with a QR code for a phone if there is a terminal to draw it on. */
export function linkText(url: string, terminal: boolean, lead = 'Open'): string {
  return `${terminal ? qrCode(url) : ''}${lead} ${url}\n`;
}

/** Nothing for a vehicle that has none. A link to no hosted page is of no use as a QR code. */
export function remoteLinkText(url: string | undefined, terminal: boolean): string {
  if (url === undefined) return '';
  return url.startsWith('file:')
    ? linkText(url, false, 'From anywhere, open the file that "flybridge page FILE" writes, and paste')
    : linkText(url, terminal, 'From anywhere, open');
}
