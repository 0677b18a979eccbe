import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { packageRoot } from '../../src/system/package.ts';
import { onCleanup } from '../support/cleanup.ts';

/** So that only the command's own deadline can be what lets go. */
export const PATIENT_CAR = `preset = "car"
[channels.lamp]
pin = 5
mode = "switch"
keys = { toggle = "KeyL" }
[video]
source = "off"
[link]
timeout_ms = 5000
disarm_ms = 60000
`;

/** The built library, by its public name. */
export async function connect(link, options?) {
  const vehicle = await createRequire(import.meta.filename)('flybridge/client').connect(link, options);
  onCleanup(() => vehicle.close());
  return vehicle;
}

/** Runs Node on these arguments, in a process of its own. */
export function runNode(args: string[], prefix: string[] = []) {
  const [command, ...rest] = [...prefix, process.execPath, ...args];
  const child = spawn(command, rest, { cwd: packageRoot });
  onCleanup(() => child.kill('SIGKILL'));
  const script = { child, output: '', exited: once(child, 'close').then(([code, signal]) => code ?? signal) };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => {
      script.output += text;
    });
  return script;
}

export function runScript(link: string, body: string) {
  const head = `import { connect } from 'flybridge/client'; const link = ${JSON.stringify(link)};`;
  return runNode(['--input-type=module', '--eval', `${head}\n${body}`]);
}
