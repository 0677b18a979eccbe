/** The token in a link, also after a chat app has had its way with the link's end. */

/** What flybridge makes: 24 characters, of which older tokens could end in `-` or `_`. */
const MADE = /^([\w-]{23,24})(?:[^\w-][\W_]*)?$/;
const TOKEN_LENGTH = 24;

export function tokenIn(link: string): string {
  const inLink = /[#&]token=([^&]*)/.exec(new URL(link).hash)?.[1] ?? '';
  try {
    return decodeURIComponent(inLink);
  } catch {
    return inLink;
  }
}

/** What the token may have been before it lost its last character or gained punctuation, likeliest first. */
export function readingsOf(token: string): string[] {
  const bare = MADE.exec(token)?.[1] ?? token.replace(/[.,;:!?)>\]]+$/, '');
  const mended = MADE.test(token) && bare.length < TOKEN_LENGTH ? [`${bare}-`, `${bare}_`] : [];
  // An owner's own token may look like anything, so the token as it came is always among them.
  const readings = MADE.test(token) ? [bare, token, ...mended] : [token, bare];
  return [...new Set(readings)].filter((reading) => /^[!-~]+$/.test(reading));
}
