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

/** The broker cannot be reached, or will not carry our messages. */
export class BrokerDown extends Offline {}

/** The broker answers, but the vehicle does not. */
export class VehicleSilent extends Offline {}

/** Through a broker, the vehicle is said to refuse the token. The broker could lie, so it is worth trying again. */
export class Denied extends Offline {}
