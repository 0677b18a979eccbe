import type { ConfigProblem } from '../protocol/messages.ts';
import { UsageError } from '../system/errors.ts';

/** A config that cannot be read. `problems` says the same as the message, for the rescue page. */
export class ConfigError extends UsageError {
  constructor(
    message: string,
    readonly problems: ConfigProblem[] = [{ message }],
  ) {
    super(message);
  }
}
