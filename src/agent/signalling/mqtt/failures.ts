/** Why a connection to the broker failed, with the cure. Each text follows "The broker at URL cannot be used:". */
import { codeOf, messageOf } from '../../../system/errors.ts';
import { printable } from '../../../system/text.ts';

const WRONG_PORT = 'Check that remote.broker has the port for plain MQTT, and mqtts:// if that has TLS.';

const CURES: [code: RegExp, cure: () => string][] = [
  [/^[45]$/, () => 'it refuses the login. Check remote.username and remote.password.'],
  [/^(ENOTFOUND|EAI_)/, () => "its name cannot be looked up. Check the board's network, and the name."],
  [/^ECONNREFUSED$/, () => 'nothing listens at that port. Is the broker running?'],
  [/^(ENETUNREACH|EHOSTUNREACH|ETIMEDOUT)$/, () => "there is no way to it. Check the board's network."],
  [
    /^CERT_(NOT_YET_VALID|HAS_EXPIRED)$/,
    () =>
      `its certificate is not valid at ${new Date().toISOString()}. If that is not the time, the board's clock is wrong.`,
  ],
  [/ALTNAME/, () => 'its certificate is for another name. Use that name in remote.broker.'],
  [
    /SELF_SIGNED|UNABLE_TO_|CERT_/,
    () => 'its certificate is not from a known CA. For a private one, set remote.ca.',
  ],
  [/^(ERR_SSL|EPROTO|ECONNRESET)/, () => `it broke off. ${WRONG_PORT}`],
];

/** No error means that it hung up before it had let us in. */
export function explainFailure(error: Error | undefined): string {
  if (!error) return `it hung up. ${WRONG_PORT}`;
  const code = String(codeOf(error));
  return CURES.find(([known]) => known.test(code))?.[1]() ?? `${printable(messageOf(error).slice(0, 200))}.`;
}
