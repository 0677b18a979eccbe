import pino from 'pino';

export type Log = Pick<pino.Logger, 'debug' | 'info' | 'warn' | 'error'>;

const LEVELS = ['debug', 'info', 'warn', 'error'];

export function createLog(name: 'guard' | 'agent', write: (line: string) => void): Log {
  const asked = process.env.FLYBRIDGE_LOG ?? '';
  return pino(
    { name, level: LEVELS.includes(asked) ? asked : 'info', base: { pid: process.pid } },
    { write },
  );
}

/** Whatever a client can cause is logged through this: once a second at most, with a count of the rest. */
export function sparingly(log: Log): (fields: object, message: string) => void {
  let quiet = false;
  let unlogged = 0;
  return (fields, message) => {
    if (quiet) {
      unlogged++;
      return;
    }
    log.warn(unlogged > 0 ? { ...fields, unlogged } : fields, message);
    unlogged = 0;
    quiet = true;
    setTimeout(() => {
      quiet = false;
    }, 1000).unref();
  };
}
