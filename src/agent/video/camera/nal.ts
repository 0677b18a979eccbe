/** The few fields of H.264's NAL units that we read (ITU-T H.264, section 7.3). */

export const NAL = { slice: 1, idr: 5, sei: 6, sps: 7, pps: 8, delimiter: 9 } as const;
const B_SLICE = 1;

export function typeOf(nal: Buffer): number {
  return (nal[0] ?? 0) & 0x1f;
}

export function isSlice(type: number): boolean {
  return type === NAL.slice || type === NAL.idr;
}

/** The first Exp-Golomb numbers from this byte on. They end before any byte could need unescaping. */
function numbers(nal: Buffer, from: number, count: number): number[] {
  let at = 8 * from;
  const bit = (): number => ((nal[at >> 3] ?? 0xff) >> (7 - (at++ & 7))) & 1;
  return Array.from({ length: count }, () => {
    let zeros = 0;
    while (zeros < 24 && bit() === 0) zeros++;
    let value = 1;
    while (zeros-- > 0) value = 2 * value + bit();
    return value - 1;
  });
}

export function parameterSetId(nal: Buffer): number {
  return numbers(nal, typeOf(nal) === NAL.sps ? 4 : 1, 1)[0] ?? 0;
}

export function isBSlice(nal: Buffer): boolean {
  return typeOf(nal) === NAL.slice && (numbers(nal, 1, 2)[1] ?? 0) % 5 === B_SLICE;
}

/** An SPS's `profile_idc`, which is also the first byte of SDP's `profile-level-id`. */
export function profileOf(sps: Buffer): number {
  return sps[1] ?? 0;
}
