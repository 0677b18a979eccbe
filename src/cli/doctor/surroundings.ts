/** What the agent needs besides the outputs: sensors, a camera, its ports and its socket. */
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { accessSync, constants } from 'node:fs';
import { createServer } from 'node:net';
import { dirname } from 'node:path';
import { detectCamera } from '../../agent/video/camera/detect.ts';
import { EVERY_ADDRESS, listenHost } from '../../config/address.ts';
import type { Config } from '../../config/load.ts';
import { findGroupId } from '../../system/accounts.ts';
import { systemPath } from '../../system/board.ts';
import { codeOf, Failure } from '../../system/errors.ts';
import { socketPathObstacle } from '../../system/socket-file.ts';
import { surveyW1 } from '../../system/w1/survey.ts';
import type { Finding } from './finding.ts';

export async function lookAtSensors({ sensors }: Config): Promise<Finding[]> {
  const topic = '1-wire';
  const { masters, thermometers, busAdvice, connectorAdvice } = await surveyW1();
  const wanted = Object.entries(sensors);
  if (masters.length === 0 && wanted.length === 0)
    return [{ level: 'ok', topic, text: 'There is no bus, and the config names no sensor.' }];
  const findings: Finding[] = wanted
    .filter(([, { id }]) => !thermometers.includes(id))
    .map(([name, { id }]) => ({
      level: 'fail',
      topic,
      text: `The sensor "${name}" (${id}) is missing. ${busAdvice ?? 'Check its wires, or take its id from "flybridge w1".'}`,
    }));
  if (findings.length === 0)
    findings.push({
      level: busAdvice ? 'warn' : 'ok',
      topic,
      text: busAdvice ?? `Thermometers: ${thermometers.join(', ') || 'none'}.`,
    });
  const connector = connectorAdvice
    ? `${connectorAdvice} Sensors still work, through sysfs.`
    : 'The connector answers.';
  return [...findings, { level: connectorAdvice ? 'warn' : 'ok', topic, text: connector }];
}

export function lookAtCamera({ video }: Config): string {
  const camera = detectCamera(video, false, { root: systemPath('/'), path: process.env.PATH ?? '' });
  if (camera.source === 'none') {
    if (camera.fault) throw new Failure(camera.why);
    return camera.why;
  }
  if (camera.source === 'rpicam') return `A Raspberry Pi camera, through ${camera.program}.`;
  if (camera.source === 'command') return `Your own command, ${camera.command[0]}, which was not tried.`;
  if (camera.source === 'test') return 'The test picture.';
  try {
    accessSync(systemPath(camera.device), constants.R_OK | constants.W_OK);
  } catch (error) {
    const cure =
      codeOf(error) === 'EACCES'
        ? 'Run "sudo usermod -aG video $USER" and log in again.'
        : 'Plug the camera in, or correct video.device: "ls /dev/video*" lists them.';
    throw new Failure(`${camera.device} cannot be opened (${codeOf(error)}). ${cure}`);
  }
  return `${camera.device}, through ffmpeg.`;
}

export async function lookAtPorts({ server, webrtc }: Config): Promise<string> {
  const host = server.host ?? EVERY_ADDRESS;
  const free = [
    await tryPort('TCP', 'server.port', server.port, createServer().listen(server.port, listenHost(host))),
  ];
  if (webrtc.udp_port !== undefined)
    free.push(
      await tryPort(
        'UDP',
        'webrtc.udp_port',
        webrtc.udp_port,
        createSocket('udp4').bind(webrtc.udp_port, host.includes(':') ? '0.0.0.0' : host),
      ),
    );
  return free.join(' ');
}

async function tryPort(
  kind: 'TCP' | 'UDP',
  key: string,
  port: number,
  socket: NodeJS.EventEmitter & { close(): unknown },
): Promise<string> {
  try {
    await once(socket, 'listening');
    return `${kind} port ${port} is free.`;
  } catch (error) {
    const cures: Record<string, string> = {
      EADDRINUSE: `"sudo ss -lnp --${kind.toLowerCase()} sport = :${port}" names the program that has it. Stop that, or change ${key}.`,
      EACCES: `Ports below 1024 need root. Change ${key}.`,
    };
    const cure =
      cures[codeOf(error) ?? ''] ?? "Set server.host to one of this machine's addresses, or remove it.";
    throw new Failure(`${kind} port ${port} cannot be used (${codeOf(error)}). ${cure}`);
  } finally {
    socket.close();
  }
}

export function lookAtSocket({ uv4l: { enabled, socket, group } }: Config): string {
  if (!enabled) return 'UV4L is off in the config.';
  if (group !== undefined && findGroupId(group) === undefined)
    throw new Failure(`There is no group "${group}". Run "sudo groupadd ${group}", or correct uv4l.group.`);
  const cure = 'Set uv4l.socket to another path, or set uv4l.enabled = false.';
  const obstacle = socketPathObstacle(socket);
  if (obstacle) throw new Failure(`${socket} ${obstacle}. ${cure}`);
  try {
    accessSync(dirname(socket), constants.W_OK);
  } catch (error) {
    throw new Failure(`${socket} cannot be made in its folder (${codeOf(error)}). ${cure}`);
  }
  return `${socket} is free.`;
}
