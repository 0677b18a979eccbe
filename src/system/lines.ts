import type { Readable } from 'node:stream';

const MAX_LINE_LENGTH = 1 << 20;

/** Calls back for each whole line, at once. Unlike readline it bounds a line that never ends. */
export function onLines(stream: Readable, onLine: (line: string) => void): void {
  let rest = '';
  stream.setEncoding('utf8').on('data', (chunk: string) => {
    const text = rest + chunk;
    let start = 0;
    for (let end = text.indexOf('\n'); end !== -1; end = text.indexOf('\n', start)) {
      onLine(text.slice(start, end));
      start = end + 1;
    }
    rest = text.length - start > MAX_LINE_LENGTH ? '' : text.slice(start);
  });
}
