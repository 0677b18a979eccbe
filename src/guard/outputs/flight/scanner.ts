/** Looks at the start of `bytes`: the length of the good frame that is there, or why there is none. */
export type Recognise = (bytes: Buffer) => number | 'incomplete' | 'noise';

/** Finds frames in a stream that may be split anywhere and hold noise. */
export function frameScanner(
  recognise: Recognise,
  onFrame: (frame: Buffer) => void,
): (bytes: Buffer) => void {
  let unread = Buffer.alloc(0);
  return (bytes) => {
    unread = Buffer.concat([unread, bytes]);
    while (unread.length > 0) {
      const found = recognise(unread);
      if (found === 'incomplete') return;
      if (found !== 'noise') onFrame(unread.subarray(0, found));
      // One byte only: a real frame may start inside what looked like one.
      unread = unread.subarray(found === 'noise' ? 1 : found);
    }
  };
}
