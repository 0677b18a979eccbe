/** Reads a text file however an editor saved it, with plain line ends and no byte-order mark. */
export function decodeText(bytes: Buffer): string {
  return decode(bytes)
    .replace(/^\uFEFF+/, '')
    .replace(/\r\n?/g, '\n');
}

function decode(bytes: Buffer): string {
  // Without a mark, UTF-16 still shows by the zero byte in each ASCII character.
  const start = bytes.length >= 2 ? bytes.readUInt16BE(0) : -1;
  if (start === 0xfffe || (start !== 0xfeff && bytes[1] === 0)) return bytes.toString('utf16le');
  if (start === 0xfeff || bytes[0] === 0) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Notepad's "ANSI". Every key is ASCII, so another code page can only misspell a comment or a name.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}
