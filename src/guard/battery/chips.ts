/** Each battery chip's registers, and what they mean. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { BatteryConfig } from '../../config/sections/battery.ts';
import type { BatteryReading } from '../../control/battery-rules.ts';

/** One chip. Each call is one short transfer, and words are most significant byte first. */
export interface Registers {
  readByte(register: number): Promise<number>;
  readWord(register: number): Promise<number>;
  writeWord(register: number, value: number): Promise<void>;
}

type Read = (chip: Registers, config: BatteryConfig) => Promise<BatteryReading>;

const INA = { config: 0, shunt: 1, bus: 2, continuous: 0x7, is226: 0x4000 };
const INA_KINDS = {
  // The INA219's three lowest bits are flags.
  ina219: { busVolts: (word: number) => (word >> 3) * 0.004, shuntStepV: 10e-6, shuntEnd: 32_000 },
  ina226: { busVolts: (word: number) => word * 0.00125, shuntStepV: 2.5e-6, shuntEnd: 32_767 },
};

const ADS1115 = { result: 0, config: 1, start: 0x8000, fullScaleV: 4.096 };
/** Against ground, ±4.096 V, one shot, 128 samples a second, no comparator. The input goes in bits 12 and 13. */
const ADS1115_SETTINGS = 0x4383;
/** A conversion takes 7.8 ms, by a clock that may be a tenth slow. */
const ADS1115_WAIT_MS = 12;

const SATURATED = { problem: 'its input is at the end of its range. Use a larger divider' };

function signed(word: number): number {
  return (word << 16) >> 16;
}

/** The current is the shunt's voltage over its resistance, so the chip needs no calibration. */
function ina(name: keyof typeof INA_KINDS): Read {
  const { busVolts, shuntStepV, shuntEnd } = INA_KINDS[name];
  return async (chip, { shunt_ohms, shunt_reversed }) => {
    const settings = await chip.readWord(INA.config);
    if (Boolean(settings & INA.is226) !== (name === 'ina226'))
      return { problem: `what answers is not an ${name}. Correct battery.chip or battery.address` };
    // A chip that another program has stopped would give its last reading for ever.
    if ((settings & INA.continuous) !== INA.continuous) {
      await chip.writeWord(INA.config, settings | INA.continuous);
      return { problem: 'it was not measuring, and has been started' };
    }
    const volts = busVolts(await chip.readWord(INA.bus));
    const shunt = signed(await chip.readWord(INA.shunt));
    const amps = ((shunt_reversed ? -shunt : shunt) * shuntStepV) / shunt_ohms;
    return { volts, amps: Math.abs(shunt) < shuntEnd ? amps : undefined };
  };
}

const ads1115: Read = async (chip, { input, divider = 1 }) => {
  const settings = ADS1115_SETTINGS | (input << 12);
  await chip.writeWord(ADS1115.config, ADS1115.start | settings);
  await sleep(ADS1115_WAIT_MS);
  // The start bit reads 1 once the conversion is done.
  if ((await chip.readWord(ADS1115.config)) !== (ADS1115.start | settings))
    return { problem: 'what answers is not an ads1115, or another program uses it' };
  const count = signed(await chip.readWord(ADS1115.result));
  return count === 0x7fff ? SATURATED : { volts: (count / 0x8000) * ADS1115.fullScaleV * divider };
};

/** Eight bits, by a command byte. The first answer may be of the input that was chosen before. */
function byteConverter(command: (input: number) => number): Read {
  return async (chip, { input, divider = 1, reference_v }) => {
    await chip.readByte(command(input));
    const count = await chip.readByte(command(input));
    return count === 0xff ? SATURATED : { volts: (count / 0xff) * reference_v * divider };
  };
}

export const READ_CHIP: Record<BatteryConfig['chip'], Read> = {
  ina219: ina('ina219'),
  ina226: ina('ina226'),
  ads1115,
  // Against ground, with the outer reference. Its three input bits have the odd one first.
  ads7830: byteConverter((input) => 0x84 | ((input & 1) << 6) | ((input >> 1) << 4)),
  pcf8591: byteConverter((input) => 0x40 | input),
};
