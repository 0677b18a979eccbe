import { readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchDir } from './cleanup.ts';

/** A wall clock that can be set for one program alone, with libfaketime. The monotonic clock is left as it is. */
export function wrongClock(offset: string) {
  const file = join(scratchDir(), 'time');
  const set = (to: string) => {
    writeFileSync(`${file}.new`, to);
    renameSync(`${file}.new`, file);
  };
  set(offset);
  const triplet = readdirSync('/usr/lib').find((name) =>
    name.startsWith(process.arch === 'x64' ? 'x86_64-linux' : 'aarch64-linux'),
  );
  const env = {
    LD_PRELOAD: `/usr/lib/${triplet}/faketime/libfaketimeMT.so.1`,
    FAKETIME_TIMESTAMP_FILE: file,
    FAKETIME_CACHE_DURATION: '1',
    FAKETIME_DONT_FAKE_MONOTONIC: '1',
    FAKETIME_FORCE_MONOTONIC_FIX: '0',
  };
  return { env, set };
}
