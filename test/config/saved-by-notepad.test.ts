import { renameSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { configFile } from '../support/program.ts';

const TEXT =
  '# 90° – 1100 µs\npreset = "car"\n[channels."höhe"]\npin = 5\nmin = 1100\n[uv4l]\nsocket = "/tmp/a–€"\n';
const CRLF = TEXT.replaceAll('\n', '\r\n');

test.each([
  ['UTF-8 with a BOM', Buffer.from(`\uFEFF${CRLF}`)],
  ['old Mac line ends', Buffer.from(TEXT.replaceAll('\n', '\r'))],
  ['UTF-16 LE', Buffer.from(`\uFEFF${CRLF}`, 'utf16le')],
  ['UTF-16 BE', Buffer.from(`\uFEFF${CRLF}`, 'utf16le').swap16()],
  ['UTF-16 LE with no BOM', Buffer.from(CRLF, 'utf16le')],
  ['UTF-16 BE with no BOM', Buffer.from(CRLF, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(CRLF.replaceAll('–', '\x96').replace('€', '\x80'), 'latin1')],
])('%s reads the same as clean UTF-8', (_name, bytes) => {
  const { source: _source, warnings: _warnings, ...clean } = loadConfig(configFile(TEXT));
  expect(clean.vehicle.channels[2]).toMatchObject({ name: 'höhe', minUs: 1100 });
  expect(loadConfig(configFile(bytes))).toMatchObject(clean);
});

test('the ".txt" that Notepad adds is pointed out', () => {
  const file = configFile(TEXT);
  renameSync(file, `${file}.txt`);
  expect(() => loadConfig(file)).toThrow(/remove the ".txt"/);
});
