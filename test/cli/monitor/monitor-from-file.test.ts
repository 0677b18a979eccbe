import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchDir } from '../../support/cleanup.ts';
import { cli } from '../../support/program.ts';
import { capture, procDatagram } from '../../system/netlink/captures.ts';

const ADD = capture('slave_add').datagrams_hex[0];
const EXIT = procDatagram(0x8000_0000, 4242, 4242, 0x300, 17).toString('hex');

function monitor(lines: string[], ...flags: string[]) {
  const file = join(scratchDir(), 'saved.hex');
  writeFileSync(file, lines.join('\r\n'));
  return cli(['monitor', '--from', file, ...flags]);
}

test('it prints one JSON line an event, with comments and spaces left out', async () => {
  const { code, stdout } = await monitor(
    ['# saved', ADD.toUpperCase().replace(/../g, '$& '), '', EXIT],
    '--json',
  );
  expect(stdout).toBe(
    '{"source":"w1","type":"slave_add","device":"28-0316a2794aff","seq":2,"ack":0}\n' +
      '{"source":"proc","type":"exit","pid":4242,"exit_code":3}\n',
  );
  expect(code).toBe(0);
});

test('a line that is not hex is named, and the rest is decoded and filtered', async () => {
  const { code, stdout, stderr } = await monitor([ADD, `${ADD}0`, 'hello!', EXIT], '--source', 'proc');
  expect(stdout).toBe('proc exit pid=4242 exit_code=3\n');
  expect(stderr).toMatch(/line 2 is not a datagram.*\n.*line 3 is not/);
  expect(code).toBe(1);
});

test("a device's name cannot steer the terminal", async () => {
  const { stdout } = await monitor([Buffer.from('add@/devices/\x1b[2J\0').toString('hex')]);
  expect(stdout).toContain('device=\\x1b[2J');
});

test.each([
  [['--from', '/nonexistent'], '/nonexistent: cannot be read'],
  [['--source', 'usb'], 'Allowed: w1, uevent, proc.'],
])('%j is a wrong call', async (flags, message) => {
  expect(await cli(['monitor', ...flags])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
