/** `flybridge monitor --from`: decodes saved datagrams. */
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { codeOf, messageOf, UsageError } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';
import { describeDatagram } from './describe.ts';
import { type MonitorOptions, note, print } from './print.ts';

/** A line that is not hex is named, and the others are still decoded. */
export async function monitorFile(file: string, { source, json }: MonitorOptions): Promise<void> {
  const input = file === '-' ? process.stdin : createReadStream(file);
  let number = 0;
  try {
    for await (const line of createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY })) {
      number++;
      const hex = line.replace(/#.*|\s/g, '');
      if (hex.length % 2 !== 0 || /[^0-9a-f]/i.test(hex)) {
        note(`${file}: line ${number} is not a datagram. Give one a line, as pairs of hex digits.`);
        process.exitCode = 1;
      } else if (hex !== '') {
        for (const event of describeDatagram(Buffer.from(hex, 'hex')))
          if (!source || event.source === 'netlink' || source.includes(event.source)) print(event, json);
      }
    }
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    throw new UsageError(printable(`${file}: cannot be read: ${messageOf(error)}`));
  }
}
