import { get } from 'node:https';

/** Fetches the page, trusting this certificate alone. */
export function statusTrusting(program, ca: string) {
  return new Promise((resolve, reject) =>
    get(program.origin, { ca, agent: false }, (response) => resolve(response.resume().statusCode)).on(
      'error',
      reject,
    ),
  );
}
