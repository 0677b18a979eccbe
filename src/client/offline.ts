/** Why there is no connection, in words for the pilot. `final` means that trying again cannot help. */
export class Offline extends Error {
  constructor(
    message: string,
    readonly final = false,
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
