import { Failure } from '../../system/errors.ts';

export interface Finding {
  /** `fail` stops flybridge from working as configured. `warn` may spoil something. */
  level: 'ok' | 'warn' | 'fail';
  topic: string;
  /** For `warn` and `fail` it ends with the cure. */
  text: string;
}

/** Runs a look that gives what it saw, or throws a Failure with the cause and the cure. */
export async function attempt(topic: string, look: () => string | Promise<string>): Promise<Finding> {
  try {
    return { level: 'ok', topic, text: await look() };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return { level: 'fail', topic, text: error.message };
  }
}
