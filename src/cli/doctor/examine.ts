import { driverShares } from '../../config/driver-shares.ts';
import { vehicleText } from '../../config/kits.ts';
import type { Config } from '../../config/load.ts';
import { chooseDriver } from '../../guard/outputs/choose.ts';
import { lockOutputs } from '../../guard/outputs/lock.ts';
import { detectBoard } from '../../system/board.ts';
import { Failure } from '../../system/errors.ts';
import { printable, table } from '../../system/text.ts';
import { lookAtAccess } from './access.ts';
import { findConflicts } from './conflicts.ts';
import { askFlightController, LOOK_AT_DEVICE } from './driver.ts';
import { attempt, type Finding } from './finding.ts';
import { lookAtMotors } from './motors.ts';
import { lookAtPosition } from './position.ts';
import { lookAtPower } from './power.ts';
import { lookAtCamera, lookAtPorts, lookAtSensors, lookAtSocket } from './surroundings.ts';

const NOT_ASKED: Finding = {
  level: 'warn',
  topic: 'telemetry',
  text: "The flight controller was not asked, because that flybridge has its port. If nothing answers, that one's page and log say so.",
};

/** For one driver and its channels. */
async function examineDriver(config: Config): Promise<{ findings: Finding[]; running: boolean }> {
  let choice: ReturnType<typeof chooseDriver> | undefined;
  const findings = [
    await attempt('driver', () => {
      let why: string | undefined;
      choice = chooseDriver(config, { info: (text: unknown) => (why = String(text)) });
      return why ?? `${choice.name}, as the config says.`;
    }),
  ];
  if (!choice) return { findings, running: false };

  const { name, resources } = choice;
  const running =
    (await attempt('lock', () => Promise.all(resources.map(lockOutputs)).then(String))).level === 'fail';
  if (running) {
    const text =
      'A flybridge is driving these outputs, so its ports and socket were not checked. To check them, run "sudo systemctl stop flybridge" first.';
    findings.push({ level: 'warn', topic: 'running', text });
  }
  const device = [
    await attempt(name, () => LOOK_AT_DEVICE[name](config, running)),
    ...(await lookAtMotors(name, config)),
    ...findConflicts(name, config),
  ];
  findings.push(...device);
  if ((name === 'crsf' || name === 'msp') && device.every(({ level }) => level !== 'fail'))
    findings.push(running ? NOT_ASKED : await askFlightController(name, config));
  return { findings, running };
}

/** Every check, in the order shown. Nothing moves. */
async function examine(config: Config): Promise<Finding[]> {
  const findings: Finding[] = [
    { level: 'ok', topic: 'board', text: detectBoard().model },
    { level: 'ok', topic: 'config', text: `${config.source}, ${vehicleText(config.vehicle)}` },
    ...config.warnings.map((text): Finding => ({ level: 'warn', topic: 'config', text })),
  ];
  let running = false;
  for (const share of driverShares(config)) {
    const driver = await examineDriver(share);
    findings.push(...driver.findings);
    running ||= driver.running;
  }
  findings.push(...(await lookAtPower(config)), ...(await lookAtPosition(config)));
  findings.push(...(await lookAtSensors(config)), await attempt('camera', () => lookAtCamera(config)));
  findings.push(...lookAtAccess());
  if (config.remote)
    findings.push(...(await (await import('./remote.ts')).lookAtBroker(config.remote, config)));
  if (config.webrtc.ice_servers.length > 0)
    findings.push(...(await (await import('./turn.ts')).lookAtTurn(config)));
  if (!running)
    findings.push(
      await attempt('ports', () => lookAtPorts(config)),
      await attempt('socket', () => lookAtSocket(config)),
    );
  return findings;
}

export async function doctor(config: Config): Promise<void> {
  const findings = await examine(config);
  const rows = findings.map(({ level, topic, text }) => [
    level === 'fail' ? 'FAIL' : level,
    topic,
    printable(text),
  ]);
  process.stdout.write(table(rows));
  const failed = findings.filter(({ level }) => level === 'fail').length;
  if (failed > 0) throw new Failure(`\n${failed} of ${findings.length} checks failed.`);
}
