/** The shipped unit, adapted to an installation that npm made. */
import { Failure } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';
import { UNIT } from './layout.ts';
import { shippedText } from './shipped.ts';

export const UNIT_MARK = '# Written by "flybridge install", which also replaces and removes it.\n';

function quoted(path: string): string {
  // systemd has its own meaning for each of these.
  if (/["'\\$%\p{Cc}]/u.test(path)) {
    throw new Failure(
      `A unit cannot name ${printable(path)}. Install Node and flybridge in a path with no quote, \\, $ or %.`,
    );
  }
  return `"${path}"`;
}

export function unitFor(node: string, script: string): string {
  if (script.includes('/_npx/')) {
    throw new Failure(
      'npx keeps this copy in a cache that it may clear. Install it with "npm install -g" first.',
    );
  }
  const unit =
    UNIT_MARK + shippedText(UNIT).replaceAll('/usr/bin/flybridge', [node, script].map(quoted).join(' '));
  const own = unit.replace(/^Documentation=.*\n/m, '');
  if (![node, script].some((path) => /^\/(home|root)\//.test(path))) return own;
  // As with nvm. A home folder is usually closed to others, and our root has no right to override that.
  return own
    .replace('ProtectHome=yes', 'ProtectHome=read-only')
    .replace(/^CapabilityBoundingSet=.*/m, '$& CAP_DAC_READ_SEARCH');
}
