/** A PCA9685 as i2c-bus shows it: on a bus that can be slow or fail, with a prescaler that obeys only in sleep. */
import { expect } from 'vitest';
import { sleep } from '../../../support/wait.ts';

/** From an output's four registers. */
export function dutyOf([, onHigh, offLow, offHigh]: Iterable<number>) {
  if (offHigh & 0x10) return 0;
  return onHigh & 0x10 ? 1 : (offLow + 256 * offHigh) / 4096;
}

export class Chip {
  registers = Object.assign(Buffer.alloc(256), { 0: 0x11, 254: 0x1e });
  transfers: [firstOutput: number, outputs: number][] = [];
  delayMs = 0;
  unplugged = false;
  /** A transfer that starts at this output fails. */
  deafOutput: number | undefined;
  onChange = () => {};

  private async transfer() {
    await sleep(this.delayMs);
    if (this.unplugged) throw new Error('Remote I/O error');
  }

  async readByte(_: number, register: number) {
    await this.transfer();
    return this.registers[register];
  }

  async writeByte(_: number, register: number, value: number) {
    await this.transfer();
    if (register !== 0xfe || this.registers[0] & 0x10) this.registers[register] = value;
  }

  async writeI2cBlock(_: number, register: number, length: number, buffer: Buffer) {
    await this.transfer();
    if (register === 6 + 4 * this.deafOutput) throw new Error('Remote I/O error');
    expect([this.registers[0] & 0x20, length <= 32]).toEqual([0x20, true]);
    this.transfers.push([(register - 6) / 4, length / 4]);
    const bytesWritten = buffer.copy(this.registers, register);
    this.onChange();
    return { bytesWritten, buffer };
  }

  async close() {}

  ends(...outputs: number[]) {
    return outputs.map((output) => this.registers.readUInt16LE(8 + 4 * output));
  }

  duties(...outputs: number[]) {
    return outputs.map((output) => dutyOf(this.registers.subarray(6 + 4 * output)));
  }
}
