/** The rules that span more than one key. */
import { ARM_KEYS, STOP_KEYS } from '../protocol/keys.ts';
import type { Channel, Vehicle } from '../protocol/vehicle.ts';
import { driverShares } from './driver-shares.ts';
import { KIT_PRESET, KITS } from './kits.ts';
import { escProblems, motorProblems } from './motor-checks.ts';
import { pinsOf } from './pins.ts';
import { PRESETS } from './presets.ts';
import { didYouMean, type Problem } from './problem.ts';
import type { Settings } from './schema.ts';
import { checkBattery } from './sections/battery.ts';
import type { ChannelTable } from './sections/channels.ts';
import { checkOutput, isFlightDriver } from './sections/output.ts';
import { checkRemote } from './sections/remote.ts';
import { checkSensors } from './sections/sensors.ts';
import { checkVideo } from './sections/video.ts';
import { enabled, keyList } from './vehicle.ts';

const MAX_CHANNELS = 16;

export function* findProblems(settings: Settings, vehicle: Vehicle): Generator<Problem> {
  const { channels } = vehicle;
  if (channels.length < 1 || channels.length > MAX_CHANNELS) {
    yield { path: ['channels'], message: `there are ${channels.length}. Allowed: 1 to ${MAX_CHANNELS}.` };
  }
  for (const channel of channels) {
    const table = settings.channels[channel.name] as ChannelTable;
    for (const [key, message] of [
      ...widthProblems(channel, table),
      ...mixProblems(table, vehicle),
      ...motorProblems(table),
      ...escProblems(channel, table, vehicle),
    ]) {
      yield { path: ['channels', channel.name, ...key.split('.')], message };
    }
  }
  if (settings.kit && settings.preset !== KIT_PRESET)
    yield {
      path: ['preset'],
      message: `the ${settings.kit} kit brings its own. Remove this key, or the kit.`,
    };
  for (const [name] of enabled(settings.inputs)) {
    if (channels.some((channel) => channel.name === name)) {
      yield { path: ['inputs', name], message: 'a channel has this name too. Rename one of them.' };
    }
  }
  if (vehicle.aircraft && vehicle.maxPower !== undefined) {
    const message =
      "could leave an aircraft too weak to fly. Remove it, and limit the throttle's max instead.";
    yield { path: ['settings', 'max_power_percent'], message };
  }
  yield* keyProblems(settings);
  yield* linkAndNetworkProblems(settings);
  yield* checkRemote(settings.remote);
  yield* outputProblems(settings, vehicle);
  yield* checkSensors(settings.sensors, channels);
  yield* checkBattery(settings.battery, settings.output, vehicle);
  yield* checkVideo(settings.video, vehicle.aircraft);
}

function* outputProblems(settings: Settings, vehicle: Vehicle): Generator<Problem> {
  const own = vehicle.channels.find(({ driver, motor }) => driver || motor);
  if (own && isFlightDriver(settings.output)) {
    const message = `driver "${settings.output.driver}" sends every channel to the flight controller, and drives no pins. Remove this key, or that driver.`;
    yield { path: ['channels', own.name, own.motor ? 'motor' : 'driver'], message };
    return;
  }
  const shares = driverShares({ output: settings.output, vehicle });
  const onHeader = shares.map(({ output }) => output.driver).filter((driver) => driver !== 'pca9685');
  if (onHeader.length > 1) {
    const message = `"${onHeader.join('" and "')}" would share the header's pins. Use one of them, with or without "pca9685".`;
    yield { path: ['output', 'driver'], message };
  }
  for (const share of shares) {
    const { channels } = share.vehicle;
    yield* sharedPinProblems(channels);
    for (const problem of checkOutput(share.output, channels)) yield withNameHint(problem, settings);
  }
}

function* sharedPinProblems(channels: readonly Channel[]): Generator<Problem> {
  const owners = new Map<number, string>();
  for (const channel of channels) {
    for (const { pin, key } of pinsOf(channel)) {
      const owner = owners.get(pin);
      if (owner === undefined) owners.set(pin, channel.name);
      else {
        const message = `pin ${pin} already carries "${owner}". Give each channel its own pin.`;
        yield { path: ['channels', channel.name, ...key.split('.')], message };
      }
    }
  }
}

/** A new channel with no pin is often one of the preset's, misspelt. */
function withNameHint({ path, message }: Problem, { preset, kit, channels }: Settings): Problem {
  const name = String(path[1]);
  const known = Object.keys((kit ? KITS[kit] : PRESETS[preset]).channels);
  const stray = path[2] === 'pin' && channels[name]?.pin === undefined && !known.includes(name);
  const hint = stray
    ? ` The ${kit ? `${kit} kit` : `${preset} preset`} has no such channel.${didYouMean(name, known)}`
    : '';
  return { path, message: message + hint };
}

function* widthProblems(channel: Channel, table: ChannelTable): Generator<[key: string, message: string]> {
  const { min, center, max, safe } = table;
  if (!(min <= center && center <= max && min < max)) {
    yield [
      min > center ? 'min' : 'max',
      `min ${min}, center ${center} and max ${max} are out of order. Allowed: min ≤ center ≤ max, and min < max.${min > max ? ' To reverse it, use reverse = true.' : ''}`,
    ];
    return;
  }
  const outside = (us: number): boolean => us < min || us > max;
  const allowed = `Allowed: ${min} to ${max}, the channel's min and max.`;
  if (typeof safe === 'number' && outside(safe)) yield ['safe', `${safe} is out of range. ${allowed}`];
  if (table.positions?.some(outside)) yield ['positions', `a position is out of range. ${allowed}`];
  if (outside(center + table.trim)) yield ['trim', `center plus trim is ${center + table.trim}. ${allowed}`];
  if (channel.throttle && table.trim !== 0) {
    yield [
      'trim',
      'a trimmed throttle would run as soon as it is armed. Set center and safe to its true rest.',
    ];
  }
  if (table.reverse && (center === min || center === max) && channel.throttle) {
    yield [
      'reverse',
      'a throttle that rests at an end point has no other direction. Reverse the motor in its ESC.',
    ];
  }
  if (safe === 'hold' && channel.throttle) {
    yield ['safe', '"hold" would keep a throttle open with nobody in control. Allowed: "off" or a width.'];
  }
  if (table.mode !== 'switch') {
    if (table.positions) yield ['positions', 'only a switch has positions. Add mode = "switch".'];
    if (table.interlock) yield ['interlock', 'only a switch has an interlock. Add mode = "switch".'];
  } else if (channel.throttle && (table.positions ?? [min, max]).at(table.reverse ? -1 : 0) !== center) {
    yield ['positions', `a throttle must start at rest. Allowed: a first position of ${center}, its center.`];
  }
}

function* mixProblems(table: ChannelTable, vehicle: Vehicle): Generator<[key: string, message: string]> {
  if (!table.mix) return;
  const sources = vehicle.controls.filter(({ mode }) => mode !== 'switch').map(({ name }) => name);
  for (const source of Object.keys(table.mix).filter((name) => !sources.includes(name))) {
    yield [
      'mix',
      `"${source}" cannot be mixed in.${didYouMean(source, sources)} Allowed: ${sources.join(', ')}.`,
    ];
  }
  if (Object.keys(table.keys).length > 0 || table.axis !== 'none' || table.mode === 'switch') {
    yield [
      'mix',
      'a mixed channel has no keys, axis or switch of its own. Put them on an [inputs.NAME] table.',
    ];
  }
}

function* keyProblems(settings: Settings): Generator<Problem> {
  const uses = new Map<string, string>([
    ...ARM_KEYS.map((key) => [key, 'arming'] as const),
    ...STOP_KEYS.map((key) => [key, 'stopping'] as const),
  ]);
  for (const section of ['channels', 'inputs'] as const) {
    for (const [name, table] of enabled<Settings[typeof section][string]>(settings[section])) {
      for (const [action, keys] of Object.entries(table.keys)) {
        const path = [section, name, 'keys', action];
        if (action === 'toggle' && table.mode !== 'switch' && keyList(keys).length > 0) {
          yield {
            path,
            message: 'only a channel with mode = "switch" toggles. Use increase and decrease here.',
          };
        }
        for (const key of keyList(keys)) {
          const use = uses.get(key);
          if (use)
            yield { path, message: `"${key}" is already used for ${use}. Give each action its own key.` };
          else uses.set(key, path.join('.'));
        }
      }
    }
  }
}

function* linkAndNetworkProblems({ link, server, webrtc }: Settings): Generator<Problem> {
  if (link.disarm_ms < link.timeout_ms) {
    const message = `${link.disarm_ms} is less than timeout_ms. Allowed: ${link.timeout_ms} or more.`;
    yield { path: ['link', 'disarm_ms'], message };
  }
  if ((server.cert === undefined) !== (server.key === undefined)) {
    yield {
      path: ['server', server.cert ? 'key' : 'cert'],
      message: 'is missing. Give both cert and key, or neither.',
    };
  }
  if (webrtc.public_ip !== undefined && webrtc.udp_port === undefined) {
    yield {
      path: ['webrtc', 'udp_port'],
      message: 'is missing. public_ip needs the port that the router forwards.',
    };
  }
  for (const [i, { url, username, credential, secret }] of webrtc.ice_servers.entries()) {
    const path = ['webrtc', 'ice_servers', i];
    if (secret === undefined && url.startsWith('turn') && !(username && credential))
      yield { path, message: 'a TURN server needs a username and a credential, or a secret.' };
    if (secret !== undefined && (credential !== undefined || !url.startsWith('turn')))
      yield {
        path: [...path, 'secret'],
        message: 'goes with a turn: or turns: URL, in place of a credential.',
      };
  }
}
