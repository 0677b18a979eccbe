/** Datagrams from Debian's 6.1 kernel with the simulated bus, each with a decoding made apart from ours. */
import file from '../../fixtures/w1-captures.json';

export const captures: any[] = file;

export function bytes(hex: string) {
  return Buffer.from(hex, 'hex');
}

export function capture(name: string) {
  const found = captures.find((each) => each.name === name);
  if (!found) throw new Error(`There is no capture named ${name}`);
  return found;
}

/** A process event as linux/cn_proc.h lays it out, written without our encoder. */
export function procDatagram(what: number, ...fields: number[]) {
  const words = [76, 3, 0, 0, 1, 1, 0, 0, 40, what, 0, 0, 0, ...fields, 0, 0, 0, 0, 0, 0].slice(0, 19);
  return Buffer.from(Uint32Array.from(words).buffer);
}
