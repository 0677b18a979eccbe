/** A C struct declared as data. Its reader, its writer and its table in docs/netlink.md all come from that. */

/** Netlink is in host byte order, which is little-endian on every board that we run on. */
export const FIELD_BYTES = { u8: 1, u16: 2, u32: 4, 'u8[8]': 8 } as const;

type Fields = Record<string, readonly [type: keyof typeof FIELD_BYTES, meaning: string]>;

export interface Layout<F extends Fields = Fields> {
  name: string;
  bytes: number;
  fields: F;
}

export type Values<L extends Layout> = {
  [Name in keyof L['fields']]: L['fields'][Name][0] extends 'u8[8]' ? Buffer : number;
};

/** The fields lie in the order given, with no gaps. */
export function layout<const F extends Fields>(name: string, fields: F): Layout<F> {
  return { name, fields, bytes: Object.values(fields).reduce((sum, [type]) => sum + FIELD_BYTES[type], 0) };
}

/** Nothing if there are too few bytes. */
export function read<L extends Layout>({ fields, bytes: size }: L, bytes: Buffer): Values<L> | undefined {
  if (bytes.length < size) return undefined;
  const values: Record<string, number | Buffer> = {};
  let offset = 0;
  for (const [name, [type]] of Object.entries(fields)) {
    const width = FIELD_BYTES[type];
    values[name] =
      type === 'u8[8]' ? bytes.subarray(offset, offset + width) : bytes.readUIntLE(offset, width);
    offset += width;
  }
  return values as Values<L>;
}

/** Fields that are left out are zero. */
export function write<L extends Layout>({ fields, bytes: size }: L, values: Partial<Values<L>>): Buffer {
  const bytes = Buffer.alloc(size);
  let offset = 0;
  for (const [name, [type]] of Object.entries(fields)) {
    const value: number | Buffer = values[name] ?? 0;
    if (typeof value !== 'number') value.copy(bytes, offset, 0, FIELD_BYTES[type]);
    else if (value !== 0) bytes.writeUIntLE(value, offset, FIELD_BYTES[type]);
    offset += FIELD_BYTES[type];
  }
  return bytes;
}

/** A header whose `len` says how much data follows it. */
export interface Framing<L extends Layout> {
  header: L & Layout<{ len: readonly ['u16' | 'u32', string] }>;
  /** What `len` counts besides the data. */
  counted?: number;
  align?: number;
}

export type Framed<L extends Layout> = Values<L> & { data: Buffer };

export function wrap<L extends Layout>(
  framing: Framing<L>,
  values: Partial<Values<L>>,
  data: Buffer,
): Buffer {
  const len = data.length + (framing.counted ?? 0);
  return Buffer.concat([write<L>(framing.header, { ...values, len }), data]);
}

/** Takes records off the front for as long as they are whole. `rest` is what remains. */
export function split<L extends Layout>(
  { header, counted = 0, align = 1 }: Framing<L>,
  bytes: Buffer,
): { records: Framed<L>[]; rest: Buffer } {
  const records: Framed<L>[] = [];
  let rest = bytes;
  for (let values = read<L>(header, rest); values; values = read<L>(header, rest)) {
    const end = header.bytes + Number(values.len) - counted;
    if (end < header.bytes || end > rest.length) break;
    records.push({ ...values, data: rest.subarray(header.bytes, end) });
    rest = rest.subarray(Math.ceil(end / align) * align);
  }
  return { records, rest };
}

/** Named constants, each with its number and meaning. */
export type Constants = Record<string, readonly [value: number, meaning: string]>;

export function nameOf<C extends Constants>(constants: C, value: number): (keyof C & string) | undefined {
  return Object.keys(constants).find((name) => constants[name]?.[0] === value);
}

/** Cuts an array of fixed-size items. A partial one at the end is left out. */
export function items(bytes: Buffer, size: number): Buffer[] {
  const length = Math.floor(bytes.length / size);
  return Array.from({ length }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}
