/** An error's text goes to the journal, so it repeats no password. */

export const SECRET_KEY = /password|secret|credential/i;

export function withoutLogin(text: string): string {
  return text.replace(/(\w:\/*).*@/, '$1…@');
}

/** For a line that may not be TOML. */
export function withoutSecrets(line: string): string {
  return withoutLogin(line.replace(new RegExp(`(${SECRET_KEY.source}).*`, 'i'), '$1 …'));
}
