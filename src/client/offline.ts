import type { ConfigProblem } from '../protocol/messages.ts';

/** Why there is no connection, in words for the pilot. `final` means that trying again cannot help. */
export class Offline extends Error {
  constructor(
    message: string,
    readonly final = false,
    /** What is wrong with the vehicle's config, if that is the cause. */
    readonly problems: ConfigProblem[] = [],
  ) {
    super(message);
  }
}

/** Only another link can help. */
export class BadLink extends Offline {
  constructor(message: string) {
    super(message, true);
  }
}
