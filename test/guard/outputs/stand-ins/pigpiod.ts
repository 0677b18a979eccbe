/** Plays pigpiod on a loopback port: its socket protocol, its servo pins and its stored scripts. */
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { nowMs } from '../../../../src/system/clock.ts';
import { onCleanup } from '../../../support/cleanup.ts';
import { sleep } from '../../../support/wait.ts';

const [INITING, HALTED, RUNNING] = [0, 1, 2];
const OPERANDS = { tag: 1, ld: 2, lda: 1, cmp: 1, jz: 1, jnz: 1, jmp: 1, mils: 1, servo: 2, w: 2 };

function parseScript(text: string) {
  const tokens = text.trim().split(/\s+/);
  const steps = [];
  while (tokens.length > 0) {
    const name = tokens.shift();
    if (!(name in OPERANDS)) return undefined;
    steps.push([name, ...tokens.splice(0, OPERANDS[name])]);
  }
  return steps;
}

export class Pigpiod {
  port = 0;
  /** Every SERVO that took effect, timed by nowMs(). */
  readonly servos: { t: number; pin: number; widthUs: number; by: 'client' | 'script' }[] = [];
  /** Every request, with its bytes. */
  readonly requests: { command: number; p1: number; p2: number; extension: Buffer; hex: string }[] = [];
  /** SERVO on these pins is refused. */
  readonly failingPins = new Set<number>();
  readonly scripts = new Map<number, any>();
  /** The width now on each pin that has had a SERVO. */
  widths: Record<number, number> = {};
  /** The share of the time that each pin is high, by WRITE or PWM. A cut pulse leaves a 1 here. */
  duties: Record<number, number> = {};
  /** Every change of those. */
  readonly levels: { t: number; pin: number; duty: number }[] = [];
  readonly hz: Record<number, number> = {};
  private readonly ranges: Record<number, number> = {};
  /** How long each command takes. */
  delayMs = 0;
  scriptSlots = 32;
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer({ noDelay: true }, (socket) => this.serve(socket));

  constructor(private readonly host = '127.0.0.1') {}

  /** The [output] table that leads here. */
  get config() {
    return `[output]\ndriver = "pigpiod"\nhost = "${this.host}"\nport = ${this.port}\n`;
  }

  /** After `stop` it comes back on the same port. */
  async start() {
    await once(this.server.listen(this.port, this.host), 'listening');
    this.port = (this.server.address() as AddressInfo).port;
  }

  /** As when the daemon exits: its pulses and scripts end with it. */
  async stop() {
    this.dropClients();
    for (const script of this.scripts.values()) script.halt = true;
    this.scripts.clear();
    this.widths = {};
    await new Promise((resolve) => this.server.close(resolve));
  }

  /** As when the network fails: pulses and scripts go on. */
  dropClients() {
    for (const socket of this.sockets) socket.destroy();
  }

  private async serve(socket: Socket) {
    this.sockets.add(socket);
    socket.on('error', () => {});
    let unread = Buffer.alloc(0);
    try {
      for await (const bytes of socket) {
        unread = Buffer.concat([unread, bytes]);
        while (unread.length >= 16 && unread.length >= 16 + unread.readUInt32LE(12)) {
          const request = unread.subarray(0, 16 + unread.readUInt32LE(12));
          unread = unread.subarray(request.length);
          if (this.delayMs > 0) await sleep(this.delayMs);
          socket.write(await this.answer(request));
        }
      }
    } catch {
      // The client was killed, as many tests intend.
    }
    this.sockets.delete(socket);
  }

  private async answer(request: Buffer) {
    const [command, p1, p2] = [0, 4, 8].map((at) => request.readUInt32LE(at));
    const extension = request.subarray(16);
    this.requests.push({ command, p1, p2, extension, hex: request.toString('hex') });
    const outcome = await this.perform(command, p1, p2, extension);
    const words = Array.isArray(outcome) ? [4 * outcome.length, ...outcome] : [outcome];
    return Buffer.concat([request.subarray(0, 12), Buffer.from(Int32Array.from(words).buffer)]);
  }

  private perform(command: number, p1: number, p2: number, extension: Buffer) {
    if (command === 8) return this.servo(p1, p2, 'client');
    if (command === 0) return p1 < 2 ? -41 : 0;
    if (command === 26) return 79;
    if (command === 4) return p2 > 1 ? -5 : this.level(p1, p2);
    if (command === 5)
      return p2 > (this.ranges[p1] ?? 255) ? -8 : this.level(p1, p2 / (this.ranges[p1] ?? 255));
    if (command === 6 || command === 7) {
      (command === 6 ? this.ranges : this.hz)[p1] = p2;
      return p2;
    }
    if (command === 38) return this.store(extension.toString());
    if ([39, 40, 45, 117].includes(command)) return this.onScript(command, p1, extension);
    // What pigpio's Python client sends as it connects and leaves.
    return [10, 21, 99].includes(command) ? 0 : -88;
  }

  private level(pin: number, duty: number) {
    if (this.failingPins.has(pin)) return -41;
    this.duties[pin] = duty;
    this.levels.push({ t: nowMs(), pin, duty });
    return 0;
  }

  /** The SERVOs that made pulses. */
  get pulses() {
    return this.servos.filter(({ widthUs }) => widthUs > 0);
  }

  private servo(pin: number, widthUs: number, by: 'client' | 'script') {
    if (this.failingPins.has(pin)) return -41;
    if (widthUs !== 0 && (widthUs < 500 || widthUs > 2500)) return -7;
    this.widths[pin] = widthUs;
    delete this.duties[pin];
    this.servos.push({ t: nowMs(), pin, widthUs, by });
    return 0;
  }

  private store(text: string) {
    const id = [...Array(this.scriptSlots).keys()].find((slot) => !this.scripts.has(slot));
    const steps = parseScript(text);
    if (id === undefined) return -57;
    if (!steps) return -55;
    const script = { steps, state: INITING, p: Array(10).fill(0), v: [] };
    this.scripts.set(id, script);
    setTimeout(() => Object.assign(script, { state: HALTED }), 5);
    return id;
  }

  private async onScript(command: number, id: number, extension: Buffer) {
    const script = this.scripts.get(id);
    if (!script) return -48;
    if (command === 45) return [script.state, ...script.p];
    if (command === 39) {
      // The daemon waits for the script to finish its step.
      script.halt = true;
      await script.finished;
      this.scripts.delete(id);
      return 0;
    }
    if (command === 40 && script.state !== HALTED) return -62;
    for (let at = 0; at < extension.length; at += 4) script.p[at / 4] = extension.readInt32LE(at);
    if (command === 40) script.finished = this.run(script);
    return 0;
  }

  private async run(script) {
    const value = (word: string) =>
      /^[pv]/.test(word) ? (script[word[0]][word.slice(1)] ?? 0) : Number(word);
    let [accumulator, flags] = [0, 0];
    script.state = RUNNING;
    for (let at = 0; at < script.steps.length && !script.halt; at++) {
      const [name, a, b] = script.steps[at];
      if (name === 'ld') script[a[0]][a.slice(1)] = value(b);
      if (name === 'lda') accumulator = value(a);
      if (name === 'cmp') flags = accumulator - value(a);
      if (name === 'mils') accumulator = flags = await sleep(value(a), 0);
      if (name === 'servo') accumulator = flags = this.servo(value(a), value(b), 'script');
      if (name === 'w') accumulator = flags = this.level(value(a), value(b));
      if (name === 'jmp' || (name === 'jz' && flags === 0) || (name === 'jnz' && flags !== 0))
        at = script.steps.findIndex((step) => step[0] === 'tag' && step[1] === a);
    }
    script.state = HALTED;
  }
}

/** It is stopped when the test ends. */
export async function startPigpiod(host?: string) {
  const daemon = new Pigpiod(host);
  await daemon.start();
  onCleanup(() => daemon.stop());
  return daemon;
}
