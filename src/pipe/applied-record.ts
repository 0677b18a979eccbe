/** The guard's `applied` as a record. It answers most frames, and as JSON it cost both ends more than they do. */
import type { Applied } from './messages.ts';

/** The first byte, which no line of JSON starts with. */
export const APPLIED_MARK = 1;
export const MAX_LATENCIES = 64;
const AT = { channels: 1, latencyCount: 2, widths: 4, latencies: 36 } as const;
export const APPLIED_BYTES = AT.latencies + 4 * MAX_LATENCIES;

const record = new Uint8Array(APPLIED_BYTES);
const view = new DataView(record.buffer);
record[0] = APPLIED_MARK;

/** The bytes are used again for the next one. */
export function packApplied({ widthsUs, latenciesMs }: Applied): Uint8Array {
  record[AT.channels] = widthsUs.length;
  record[AT.latencyCount] = latenciesMs.length;
  for (let i = 0; i < widthsUs.length; i++) view.setUint16(AT.widths + 2 * i, widthsUs[i] ?? 0);
  for (let i = 0; i < latenciesMs.length; i++) view.setFloat32(AT.latencies + 4 * i, latenciesMs[i] ?? 0);
  return record;
}

export function unpackApplied(bytes: DataView, start: number): Applied {
  const widthsUs: number[] = [];
  const latenciesMs: number[] = [];
  for (let i = 0; i < bytes.getUint8(start + AT.channels); i++)
    widthsUs.push(bytes.getUint16(start + AT.widths + 2 * i));
  for (let i = 0; i < bytes.getUint8(start + AT.latencyCount); i++)
    latenciesMs.push(bytes.getFloat32(start + AT.latencies + 4 * i));
  return { type: 'applied', widthsUs, latenciesMs };
}
