/** An armed frame in 48 bytes. Nearly every message on the pipe is one, and JSON adds measurably to its delay. */
import type { PulseFrame } from './messages.ts';

const AT = { input: 1, recovered: 2, channels: 3, epoch: 4, t: 8, widths: 16 } as const;
export const RECORD_BYTES = 48;

const record = new Uint8Array(RECORD_BYTES);
const view = new DataView(record.buffer);

/** The bytes are used again for the next frame. The first is 0, which no line of JSON starts with. */
export function packArmed({ epoch, t, input, reason, widthsUs }: PulseFrame): Uint8Array {
  record[AT.input] = Number(input);
  record[AT.recovered] = Number(reason === 'link_recovered');
  record[AT.channels] = widthsUs.length;
  view.setUint32(AT.epoch, epoch);
  view.setFloat64(AT.t, t);
  for (let i = 0; i < widthsUs.length; i++) view.setUint16(AT.widths + 2 * i, widthsUs[i] ?? 0);
  return record;
}

export function unpackArmed(bytes: DataView, start: number): PulseFrame {
  const widthsUs: number[] = [];
  const channels = Math.min(bytes.getUint8(start + AT.channels), (RECORD_BYTES - AT.widths) / 2);
  for (let i = 0; i < channels; i++) widthsUs.push(bytes.getUint16(start + AT.widths + 2 * i));
  return {
    type: 'frame',
    epoch: bytes.getUint32(start + AT.epoch),
    t: bytes.getFloat64(start + AT.t),
    input: bytes.getUint8(start + AT.input) === 1,
    phase: 'armed',
    reason: bytes.getUint8(start + AT.recovered) === 1 ? 'link_recovered' : 'pilot',
    detail: null,
    widthsUs,
  };
}
