import * as z from 'zod';
import { deratedBy, type Response } from '../../control/sensor-limits.ts';
import type { Channel } from '../../protocol/vehicle.ts';
import { THERMOMETER_ID } from '../../system/w1/ids.ts';
import { didYouMean, type Problem } from '../problem.ts';
import { name } from './channels.ts';

const celsius = z.number().min(-55).max(125);

/** What any sensor does at its limit. */
export const responseKeys = {
  action: z
    .enum(['warn', 'derate', 'disarm'])
    .default('warn')
    .describe(
      'At the limit: only warn, scale `channels` down to `travel`, or disarm. Never disarm an aircraft.',
    ),
  channels: z
    .array(name)
    .min(1)
    .max(16)
    .optional()
    .describe('What `derate` scales. By default every throttle.'),
  travel: z
    .number()
    .min(0)
    .max(1)
    .default(0.5)
    .describe('The share of their travel that `derate` leaves them.'),
};

const sensorSchema = z.strictObject({
  id: z
    .string()
    .regex(THERMOMETER_ID)
    .meta({ title: 'an id as "flybridge w1" prints it, such as "28-0316a2794aff"' })
    .describe('Which thermometer this is. Required.'),
  warn_c: celsius.optional().describe('From this many °C on, the page and the log warn.'),
  limit_c: celsius.optional().describe('From this many °C on, `action` is taken.'),
  ...responseKeys,
  hysteresis_c: z
    .number()
    .min(0.5)
    .max(50)
    .default(5)
    .describe('A warning or limit ends once the sensor is this many °C below it.'),
});

export const sensorsSchema = z
  .record(name, sensorSchema)
  .describe('One 1-Wire thermometer each. Those with no table are shown too, by their ids.');

export type SensorsConfig = z.output<typeof sensorsSchema>;

type KeyProblem = [key: keyof SensorsConfig[string], message: string];

function* levelProblems({ warn_c, limit_c, action }: SensorsConfig[string]): Generator<KeyProblem> {
  if (limit_c === undefined) {
    if (action !== 'warn')
      yield ['limit_c', `is missing. action = "${action}" needs the temperature to act at.`];
  } else if (warn_c !== undefined && warn_c > limit_c) {
    yield ['warn_c', `${warn_c} is above limit_c. Allowed: ${limit_c} or less.`];
  }
}

export function* derateProblems(sensor: Response, channels: readonly Channel[]): Generator<KeyProblem> {
  if (sensor.action !== 'derate') {
    if (sensor.channels) yield ['channels', 'only derating uses channels. Add action = "derate".'];
    return;
  }
  // A channel that is neither is a switch, which has positions and no travel.
  const names = channels.filter(({ throttle, trimmable }) => throttle || trimmable).map(({ name }) => name);
  const allowed = `Allowed: ${names.join(', ')}.`;
  const chosen = deratedBy(sensor, channels);
  if (chosen.length === 0) yield ['channels', `is missing, and there is no throttle to derate. ${allowed}`];
  for (const channel of chosen.filter((each) => !names.includes(each)))
    yield ['channels', `"${channel}" cannot be derated.${didYouMean(channel, names)} ${allowed}`];
}

export function* checkSensors(sensors: SensorsConfig, channels: readonly Channel[]): Generator<Problem> {
  const owners = new Map<string, string>();
  for (const [sensorName, sensor] of Object.entries(sensors)) {
    const problems = [...levelProblems(sensor), ...derateProblems(sensor, channels)];
    const owner = owners.get(sensor.id);
    if (owner) problems.push(['id', `"${owner}" has this id too. Give each sensor one table.`]);
    else owners.set(sensor.id, sensorName);
    for (const [key, message] of problems) yield { path: ['sensors', sensorName, key], message };
  }
}
