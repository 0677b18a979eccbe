import { renderUnicodeCompact } from 'uqr';

/** The link to open, with a QR code for a phone if there is a terminal to draw it on. */
export function linkText(url: string, terminal: boolean): string {
  // White on black whatever the theme: many scanners cannot read an inverted code.
  const draw = (): string =>
    renderUnicodeCompact(url, { border: 2 }).replace(/^.+$/gm, '\x1b[97;40m$&\x1b[0m');
  return `${terminal ? `${draw()}\n` : ''}Open ${url}\n`;
}
