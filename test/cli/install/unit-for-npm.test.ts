import { expect, test } from 'vitest';
import { unitFor } from '../../../src/cli/install/unit.ts';

const SCRIPT = '/usr/local/lib/node_modules/flybridge/dist/flybridge.cjs';

test('the start and the safe stop both use this installation', () => {
  const unit = unitFor('/usr/bin/node', SCRIPT);
  expect(unit).toContain(`\nExecStart="/usr/bin/node" "${SCRIPT}" run\n`);
  expect(unit).toMatch(new RegExp(`^ExecStopPost=.* "/usr/bin/node" "${SCRIPT}" safe$`, 'm'));
  expect(unit).toContain('\nProtectHome=yes\n');
  expect(unit).not.toContain('CAP_DAC');
});

test('home folders are opened for reading only where Node is in one', () => {
  expect(unitFor('/home/pi/.nvm/bin/node', SCRIPT)).toContain('\nProtectHome=read-only\n');
});

test.each(['/opt/a"b', '/opt/100%', '/opt/$HOME', '/opt/a\nExecStartPre=x'])(
  'the path %j, which systemd would read differently, is refused',
  (path) => expect(() => unitFor(path, SCRIPT)).toThrow('A unit cannot name'),
);

test("a copy in npx's cache is refused", () => {
  expect(() => unitFor('/usr/bin/node', '/root/.npm/_npx/1/flybridge.cjs')).toThrow('npm install -g');
});
