/** While the config cannot be read: no driver is opened, and an agent shows why at the usual link. */
import { ConfigError } from '../config/error.ts';
import type { Config } from '../config/load.ts';
import type { AgentOptions, Init, Ready } from '../pipe/messages.ts';
import type { Secrets } from '../storage/secret.ts';
import type { Console } from './console/console.ts';
import { readyEvent } from './console/report.ts';
import { exitNow, onStopSignal, within } from './exit.ts';
import type { Spawned } from './spawn-agent.ts';
import { Supervisor } from './supervisor.ts';
import { feedWatchdog, notifySystemd } from './systemd.ts';

const POLL_MS = 700;
const MAX_PROBLEMS = 20;

export interface Rescue {
  error: ConfigError;
  /** The defaults, with what could be read and used of `[server]` and `[remote]`. */
  salvaged: Config;
  options: AgentOptions;
  console: Console;
  load(): Config;
  headStart: Spawned | undefined;
}

/** Resolves with the mended config, once the rescue's agent has gone. */
export function rescue({ error, salvaged, options, console, load, headStart }: Rescue): Promise<Config> {
  let shown = error;
  let secrets: Secrets = {};
  const config: Config = {
    ...salvaged,
    uv4l: { ...salvaged.uv4l, enabled: false },
    video: { ...salvaged.video, source: 'off' },
  };

  const init = (hasConnector: boolean): Init => ({
    ...{ type: 'init', config, options, secrets, hasConnector },
    ...{ inheritance: {}, kept: {}, epoch: 0, driverFault: 'The config cannot be read.' },
    settings: { revision: 0, values: {} },
    rescue: shown.problems.slice(0, MAX_PROBLEMS),
  });

  function announce(): void {
    console.log.error(
      `${shown.message}\nNothing is driven until the config is mended. The page shows this too.`,
    );
    notifySystemd(`STATUS=Waiting for a mended config: ${shown.message.split('\n')[0]}`);
  }

  function onReady(ready: Ready, pid: number): void {
    ({ secrets, port: options.port } = ready);
    console.report.ready(readyEvent(ready, pid));
    notifySystemd('READY=1');
  }

  return new Promise((resolve, reject) => {
    const supervisor = new Supervisor(
      {
        init,
        onMessage: (message, pid) => message.type === 'ready' && onReady(message, pid),
        onLogLine: console.relay,
        onSilence: () => {},
        onGone: () => {},
        onFailure: reject,
      },
      console.log,
    );
    const forgetSignals = onStopSignal(() => void within(500, supervisor.stop(300)).then(() => exitNow(0)));

    let candidate: string | undefined;
    const timer = setInterval(() => {
      const last = candidate;
      candidate = undefined;
      try {
        const mended = load();
        // An editor empties a file before it writes, and an empty config is a valid one.
        candidate = mended.text;
        if (candidate !== last) return;
        clearInterval(timer);
        void supervisor
          .stop(300)
          .then(forgetSignals)
          .then(() => resolve(mended));
      } catch (next) {
        if (
          !(next instanceof ConfigError) ||
          JSON.stringify(next.problems) === JSON.stringify(shown.problems)
        )
          return;
        shown = next;
        announce();
        supervisor.send({ type: 'rescue', problems: shown.problems.slice(0, MAX_PROBLEMS) });
      }
    }, POLL_MS);

    announce();
    feedWatchdog();
    supervisor.start(headStart);
  });
}
