/** A flight controller's end of a real pseudo-terminal. It decodes with no help from src/. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { nowMs } from '../../../../src/system/clock.ts';
import { onCleanup, scratchDir } from '../../../support/cleanup.ts';
import { until } from '../../../support/wait.ts';
import type { Betaflight } from './betaflight.ts';

const SIGNAL_LOST_MS = 300;
const TICK_MS = 20;
const FRAME_MS = { crsf: 4, msp: 20 };

export const bytesOf = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

export function mspReply(command: number, payload: Buffer) {
  const body = [payload.length, command, ...payload];
  return Buffer.from([...Buffer.from('$M>'), ...body, body.reduce((a, b) => a ^ b)]);
}

function crc(bytes: number[]) {
  let rest = 0;
  for (const bit of bytes.flatMap((byte) => [7, 6, 5, 4, 3, 2, 1, 0].map((at) => (byte >> at) & 1)))
    rest = ((rest << 1) & 0xff) ^ ((rest >> 7) ^ bit ? 0xd5 : 0);
  return rest;
}

export function msp2Reply(command: number, payload: Buffer) {
  const body = [0, command & 0xff, command >> 8, payload.length & 0xff, payload.length >> 8, ...payload];
  return Buffer.from([...Buffer.from('$X>'), ...body, crc(body)]);
}

/** `body` starts with the type. */
export function crsfFrame(body: Buffer | number[]) {
  return Buffer.from([0xc8, body.length + 1, ...body, crc([...body])]);
}

/** The CRSF frames that carry one MSP reply. */
export function tunnelledReply(command: number, payload: Buffer, chunkSize = 57) {
  const version = command > 0xff ? 2 : 1;
  const bytes = (version === 2 ? msp2Reply : mspReply)(command, payload).subarray(3, -1);
  return Array.from({ length: Math.ceil(bytes.length / chunkSize) }, (_, i) => {
    // The sequence starts at 15, so that it wraps.
    const status = (version << 5) | (i === 0 ? 0x10 : 0) | ((15 + i) & 0x0f);
    return crsfFrame([0x7b, 0xea, 0xc8, status, ...bytes.subarray(i * chunkSize, (i + 1) * chunkSize)]);
  });
}

function crsfWidths(frame: Buffer) {
  const bits = BigInt(`0x${Buffer.from(frame.subarray(3, 25)).reverse().toString('hex')}`);
  return Array.from({ length: 16 }, (_, i) =>
    Math.round(((Number((bits >> BigInt(11 * i)) & 2047n) - 992) * 5) / 8 + 1500),
  );
}

class FlightController {
  readonly device = join(scratchDir(), 'ttyFC');
  /** Every channels frame so far. */
  readonly frames: { t: number; bytes: Buffer; widthsUs: number[] }[] = [];
  /** The payload to answer each MSP request with. */
  answers: Record<number, Buffer> = {};
  /** With none, it sends nothing but `answers`. */
  firmware: Betaflight | undefined;
  /** While false, nothing that it sends arrives. */
  txWired = true;
  terminal: ChildProcess;
  private unread = Buffer.alloc(0);
  /** The firmware's clock counts ticks and frames, so that a pause of the test's process is no loss of signal. */
  private clockMs = 0;
  private tickAtMs = 0;
  private frameAtMs = 0;

  constructor(readonly protocol: 'crsf' | 'msp') {}

  get config() {
    return `[output]\ndriver = "${this.protocol}"\ndevice = "${this.device}"\n`;
  }

  /** In the order sent, or nothing once the signal counts as lost. */
  get widthsUs() {
    const last = this.frames.at(-1);
    return last && nowMs() - last.t < SIGNAL_LOST_MS ? last.widthsUs : undefined;
  }

  async plugIn() {
    this.unread = Buffer.alloc(0);
    const script = join(import.meta.dirname, 'terminal.py');
    this.terminal = spawn('/usr/bin/python3', ['-S', script, this.device], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.terminal.stdin.on('error', () => {});
    this.terminal.stdout.on('data', (bytes) => this.hear(bytes));
    await until(() => existsSync(this.device), 'the pseudo-terminal');
  }

  async unplug() {
    rmSync(this.device, { force: true });
    if (this.terminal.kill('SIGKILL')) await once(this.terminal, 'close');
  }

  send(bytes: Buffer) {
    if (this.txWired) this.terminal.stdin.write(bytes);
  }

  tick() {
    this.clockMs = Math.max(this.clockMs, this.tickAtMs + TICK_MS);
    this.tickAtMs = this.clockMs;
    this.firmware?.advance(this.clockMs);
    if (this.firmware && this.protocol === 'crsf')
      this.send(crsfFrame(Buffer.from(`\x21${this.firmware.modeText}\0`)));
  }

  private nextLength() {
    if (this.protocol === 'crsf') return (this.unread[1] ?? 0) + 2;
    return this.unread.toString('latin1', 0, 2) === '$X'
      ? (this.unread[6] ?? 0) + 9
      : (this.unread[3] ?? 0) + 6;
  }

  private hear(bytes: Buffer) {
    this.unread = Buffer.concat([this.unread, bytes]);
    while (this.unread.length >= this.nextLength()) {
      const frame = this.unread.subarray(0, this.nextLength());
      this.unread = this.unread.subarray(frame.length);
      if (this.protocol === 'crsf') this.onCrsf(frame);
      else this.onMsp(frame);
    }
  }

  private answer(command: number) {
    return this.answers[command] ?? this.firmware?.answer(command);
  }

  private onCrsf(frame: Buffer) {
    if (crc([...frame.subarray(2)]) !== 0) return;
    if (frame[2] === 0x16) return this.onChannels(frame, crsfWidths(frame));
    if (frame[2] !== 0x7a || frame[3] !== 0xc8 || !(frame[5] & 0x10)) return;
    const command = frame[5] & 0x40 ? frame.readUInt16LE(7) : frame[7];
    const payload = this.answer(command);
    if (payload) this.send(Buffer.concat(tunnelledReply(command, payload)));
  }

  private onMsp(frame: Buffer) {
    const version2 = frame.toString('latin1', 0, 2) === '$X';
    if (version2 && crc([...frame.subarray(3)]) !== 0) return;
    const command = version2 ? frame.readUInt16LE(4) : frame[4];
    const payload = this.answer(command);
    if (payload) this.send((version2 ? msp2Reply : mspReply)(command, payload));
    if (command !== 200) return;
    const widthsUs = Array.from({ length: frame[3] / 2 }, (_, i) => frame.readUInt16LE(5 + 2 * i));
    this.onChannels(frame, widthsUs);
  }

  private onChannels(bytes: Buffer, widthsUs: number[]) {
    this.frames.push({ t: nowMs(), bytes, widthsUs });
    this.clockMs = Math.max(this.clockMs, this.frameAtMs + FRAME_MS[this.protocol]);
    this.frameAtMs = this.clockMs;
    this.firmware?.receive(widthsUs, this.clockMs);
  }
}

/** It is unplugged when the test ends. */
export async function plugInFlightController(protocol: 'crsf' | 'msp', firmware?: Betaflight) {
  const controller = new FlightController(protocol);
  controller.firmware = firmware;
  await controller.plugIn();
  onCleanup(() => controller.unplug());
  const timer = setInterval(() => controller.tick(), TICK_MS);
  onCleanup(() => clearInterval(timer));
  return controller;
}
