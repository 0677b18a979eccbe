/** A flight controller's end of a real pseudo-terminal. It decodes with no help from src/. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { nowMs } from '../../../src/system/clock.ts';
import { onCleanup, scratchDir } from '../../support/cleanup.ts';
import { until } from '../../support/wait.ts';

const SIGNAL_LOST_MS = 300;

export const bytesOf = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

export function mspReply(command: number, payload: Buffer) {
  const body = [payload.length, command, ...payload];
  return Buffer.from([...Buffer.from('$M>'), ...body, body.reduce((a, b) => a ^ b)]);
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
  terminal: ChildProcess;
  private unread = Buffer.alloc(0);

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
    this.terminal.stdin.write(bytes);
  }

  private hear(bytes: Buffer) {
    this.unread = Buffer.concat([this.unread, bytes]);
    for (;;) {
      const length = this.protocol === 'crsf' ? 26 : (this.unread[3] ?? 0) + 6;
      if (this.unread.length < length) return;
      const frame = this.unread.subarray(0, length);
      this.unread = this.unread.subarray(length);
      if (this.protocol === 'crsf')
        this.frames.push({ t: nowMs(), bytes: frame, widthsUs: crsfWidths(frame) });
      else this.onMsp(frame);
    }
  }

  private onMsp(frame: Buffer) {
    const command = frame[4];
    if (command in this.answers) this.send(mspReply(command, this.answers[command]));
    if (command !== 200) return;
    const widthsUs = Array.from({ length: frame[3] / 2 }, (_, i) => frame.readUInt16LE(5 + 2 * i));
    this.frames.push({ t: nowMs(), bytes: frame, widthsUs });
  }
}

/** It is unplugged when the test ends. */
export async function plugInFlightController(protocol: 'crsf' | 'msp') {
  const controller = new FlightController(protocol);
  await controller.plugIn();
  onCleanup(() => controller.unplug());
  return controller;
}
