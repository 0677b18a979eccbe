/** The process that faces the network. Its parts are wired here, started in order and stopped in reverse. */

import { linkTo } from '../config/address.ts';
import { positionSource } from '../config/sections/position.ts';
import { CONNECTOR_FD, type Init } from '../pipe/messages.ts';
import type { SecretOptions } from '../storage/secret.ts';
import { ensureTokens } from '../storage/tokens.ts';
import { addon } from '../system/addon.ts';
import { Failure, messageOf } from '../system/errors.ts';
import { createLog } from '../system/log.ts';
import { prioritiseAgent } from '../system/priority.ts';
import { Sink } from '../system/sink.ts';
import { tuneRuntime } from '../system/tuning.ts';
import type { AgentContext, Part } from './context.ts';
import { GuardLink } from './guard-link.ts';
import { Keeper } from './keeper.ts';
import { ControlLoop } from './loop.ts';
import { listenForUv4l } from './peers/uv4l/listener.ts';
import { Sessions } from './peers/webrtc/sessions.ts';
import { dropRoot } from './privileges.ts';
import { startRecorder } from './recorder.ts';
import { startBoardHealth } from './sensors/board.ts';
import type { PositionPart } from './sensors/position/position.ts';
import { Protection } from './sensors/protection.ts';
import { startSensors } from './sensors/sensors.ts';
import { Settings } from './settings.ts';
import { loadAssets } from './signalling/http/assets.ts';
import { listen } from './signalling/http/listener.ts';
import { routes } from './signalling/http/routes.ts';
import { Statistics } from './statistics.ts';
import { followControl, status } from './status.ts';
import { TelemetryBoard } from './telemetry.ts';
import { startMedia } from './video/media.ts';

/** Long enough for the peers to be told that their connections close. */
const LINGER_MS = 40;

const stderr = new Sink(2);
const log = createLog('agent', (line) => stderr.write(line));
const guard = new GuardLink(stop);
const parts: Part[] = [];

/** A plain exit would wait for WebRTC's threads and for a sensor in mid-read. Our children go too. */
function die(): void {
  process.kill(-process.pid, 'SIGKILL');
}

function stop(): void {
  setTimeout(die, LINGER_MS);
  for (const part of parts.splice(0).reverse()) part.stop();
}

async function start(init: Init): Promise<void> {
  const { config, options } = init;
  const loop = new ControlLoop(init, guard);
  const context: AgentContext = {
    config,
    options,
    log,
    loop,
    keeper: new Keeper(init.kept, (message) => guard.send(message)),
    telemetry: new TelemetryBoard(),
    statistics: new Statistics(log),
  };
  followControl(context);
  let position: PositionPart | undefined;
  guard.on('flight', ({ data: { gps, ...flight } }) => {
    context.telemetry.set('flight', flight);
    if (gps) position?.hearController(gps);
  });
  guard.on('applied', ({ widthsUs, latenciesMs }) => {
    loop.appliedUs = widthsUs;
    context.statistics.addLatencies(latenciesMs);
  });

  // Whatever may need root comes first. Nothing from outside is read until root is gone.
  const secrets: SecretOptions = { inUse: init.secrets, warn: (text) => log.warn(text) };
  const tokens = await ensureTokens(options.stateDir, { pilot: process.env.FLYBRIDGE_TOKEN, ...secrets });
  delete process.env.FLYBRIDGE_TOKEN;
  const assets = loadAssets();
  const battery = config.battery?.enabled && (await import('./sensors/battery.ts'));
  const remote =
    config.remote &&
    (await (
      await import('./signalling/mqtt/remote.ts')
    ).prepareRemote(context, config.remote, tokens, secrets));
  const gpsSource = positionSource(config);
  const locating = gpsSource && (await import('./sensors/position/position.ts'));
  addon();
  prioritiseAgent();
  const listener = await listen(config.server, options, secrets);
  parts.push(listener);
  guard.on('certificate', ({ cert, key }) => {
    try {
      listener.renew({ cert, key });
      log.info('Serving the renewed certificate');
    } catch (error) {
      log.warn(
        `server.cert and server.key have changed but cannot be used, so the old ones stay: ${messageOf(error)}`,
      );
    }
  });
  if (config.uv4l.enabled) parts.push(listenForUv4l(context, () => guard.congested));
  const user = dropRoot(config.server.user);
  if (user) log.debug({ user }, 'Gave up root');

  const record = (text: string): void => guard.send({ type: 'record', text });
  const recorder = options.recordTo ? startRecorder(context, record) : undefined;
  if (recorder) parts.unshift(recorder);
  const settings = new Settings(context, init, guard, () => recorder?.flush());
  const protection = new Protection(loop);
  parts.push(startSensors(context, init.hasConnector ? CONNECTOR_FD : undefined, protection));
  if (battery && config.battery) parts.push(battery.startBattery(context, config.battery, guard, protection));
  parts.push(...startBoardHealth(context));
  if (locating) {
    position = locating.startPosition(context, gpsSource);
    parts.push(position);
  }
  const media = startMedia(context, (atMs) => sessions.pilotLagMs(atMs));
  const sessions: Sessions = new Sessions(context, media);
  parts.push(media, sessions);
  let problems = init.rescue;
  guard.on('rescue', (message) => {
    problems = message.problems;
  });
  const services = { context, sessions, media, settings, problems: () => problems };
  listener.serve(
    routes({ ...services, tokens, assets, status: () => ({ ...status(context), remote: remote?.status() }) }),
  );
  if (remote) parts.push(remote.start(services));

  const { port } = listener;
  const link = (token: string): string => linkTo(config.server, { host: options.host, port }, token);
  guard.send({
    type: 'ready',
    url: link(tokens.pilot),
    watchUrl: link(tokens.watch),
    remoteUrl: remote?.links.pilot,
    remoteWatchUrl: remote?.links.watch,
    port,
    secrets: init.secrets,
  });
  await tuneRuntime();
}

// Node would open its debugger's port.
process.on('SIGUSR1', () => {});
process.on('uncaughtException', (error) => {
  log.error({ stack: error.stack }, 'The agent crashed');
  // The guard goes safe when the pipe closes, so only the log's own turn of the loop may come first.
  setImmediate(die);
});
guard.on('stop', stop);
guard.on('init', (init) =>
  start(init).catch((error: unknown) => {
    if (!(error instanceof Failure)) throw error;
    guard.send({ type: 'fatal', message: error.message, exitCode: error.exitCode });
    stop();
  }),
);
