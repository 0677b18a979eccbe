/** Debian's gpsd on loopback, and receivers that speak NMEA to it. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { onCleanup, scratchDir } from '../../../support/cleanup.ts';
import { freePort } from '../../../support/mosquitto.ts';
import { until } from '../../../support/wait.ts';

export const HARBOUR = { lat: -33.8567844, lon: 151.2152967 };
/** 111 m north of it. */
export const BUOY = { lat: -33.8557844, lon: 151.2152967 };

export async function listening(onSocket: (socket: Socket) => void) {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket);
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
    onSocket(socket.resume());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  };
  onCleanup(close);
  return { port: (server.address() as AddressInfo).port, sockets, close };
}

function sentence(body: string) {
  const sum = [...Buffer.from(body)].reduce((a, b) => a ^ b);
  return `$${body}*${sum.toString(16).toUpperCase().padStart(2, '0')}\r\n`;
}

function angle(degrees: number, digits: number, signs: string) {
  const whole = Math.floor(Math.abs(degrees));
  const minutes = ((Math.abs(degrees) - whole) * 60).toFixed(6).padStart(9, '0');
  return `${String(whole).padStart(digits, '0')}${minutes},${signs[degrees < 0 ? 1 : 0]}`;
}

function cycle(second: number, place: typeof HARBOUR | undefined, knots: number, course: number) {
  const time = `${new Date(second * 1000).toISOString().slice(11, 19).replaceAll(':', '')}.00`;
  if (!place)
    return [
      `GPRMC,${time},V,,,,,,,010625,,,N`,
      `GPGGA,${time},,,,,0,00,99.99,,,,,,`,
      'GPGSA,A,1,,,,,,,,,,,,,,,',
    ];
  const where = `${angle(place.lat, 2, 'NS')},${angle(place.lon, 3, 'EW')}`;
  return [
    `GPRMC,${time},A,${where},${knots},${course},010625,,,A`,
    `GPGGA,${time},${where},1,04,1.0,42.0,M,22.0,M,,`,
    'GPGSA,A,3,01,02,03,04,,,,,,,,,1.8,1.0,1.5',
    'GPGSV,1,1,04,01,40,083,46,02,17,308,41,03,07,344,39,04,22,228,45',
  ];
}

/** Its seconds last 50 ms. With no `place` it has no fix. */
export async function receiver(place?: typeof HARBOUR) {
  const { port, sockets } = await listening(() => {});
  const self = { device: `tcp://127.0.0.1:${port}`, place, knots: 10, course: 143.1 };
  let second = 0;
  const timer = setInterval(() => {
    const text = cycle(++second, self.place, self.knots, self.course).map(sentence).join('');
    for (const socket of sockets) socket.write(text);
  }, 50);
  onCleanup(() => clearInterval(timer));
  return self;
}

function accepts(port: number) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect').then(
    () => socket.destroy(),
    () => false,
  );
}

export async function startGpsd(...receivers: { device: string }[]) {
  const port = await freePort();
  const dir = scratchDir();
  let child: ChildProcess;
  // gpsd offers its time to ntpd through shared memory, and its fixes on D-Bus. Neither may hear ours.
  const apart = process.getuid() === 0 ? ['unshare', '--ipc'] : [];
  const env = {
    ...process.env,
    DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${join(dir, 'no-bus')}`,
    GPSD_SHM_KEY: '0',
  };
  const flags = ['-N', '-n', '-b', '-F', join(dir, 'control'), '-S', String(port)];
  const [command, ...args] = [...apart, '/usr/sbin/gpsd', ...flags, ...receivers.map(({ device }) => device)];
  const gpsd = {
    port,
    config: `[position]\nport = ${port}\n`,
    start() {
      child = spawn(command, args, { env, stdio: 'ignore' });
    },
    async stop() {
      if (child.kill('SIGTERM')) await once(child, 'close');
    },
  };
  gpsd.start();
  onCleanup(() => gpsd.stop());
  await until(() => accepts(port), 'gpsd to listen');
  return gpsd;
}
