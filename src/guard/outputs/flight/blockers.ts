/** Why a flight controller refuses to arm, in words for a pilot. */

const WORDS = {
  gyro: 'No gyro is found',
  failsafe: 'Its failsafe is active',
  signal: 'It gets no control signal',
  earlySwitch: 'The arm switch was on when the signal came',
  failsafeSwitch: 'The failsafe switch is on',
  runaway: 'It disarmed itself in a runaway take-off',
  crash: 'It detected a crash',
  throttle: 'The throttle is not low',
  tilt: 'It is not level',
  booting: 'It has only just started',
  prearm: 'The prearm switch is not set',
  load: 'Its processor is overloaded',
  calibrating: 'Its sensors are calibrating',
  cli: 'Its command line is open',
  menu: 'Its on-screen menu is open',
  blackSheep: 'A TBS device forbids it',
  configurator: 'A configurator forbids it',
  paralysed: 'It is paralysed until it restarts',
  gps: 'It waits for a GPS fix',
  rescueSwitch: 'The GPS rescue switch is on',
  escTelemetry: 'An ESC sends no RPM telemetry',
  restart: 'It needs a restart',
  motorOutput: 'Its motor outputs failed to start',
  accelerometer: 'The accelerometer is not calibrated',
  motorProtocol: 'No motor protocol is set',
  flip: 'Flip after crash has just ended',
  altitudeSwitch: 'The altitude hold switch is on',
  positionSwitch: 'The position hold switch is on',
  armSwitch: 'Turn the arm switch off, then on again',
  geozone: 'It is in a no-fly zone',
  navigation: 'Navigation is not ready: no GPS fix, or a navigation mode is on',
  compass: 'The compass is not calibrated',
  hardware: 'A sensor has failed',
  sticks: 'Roll and pitch are not centred',
  autotrim: 'Servo autotrim is on',
  memory: 'It is out of memory',
  setting: 'One of its settings is invalid',
  beeper: 'The motors are beeping',
  landed: 'It disarmed itself on landing',
};

type Reasons = Record<number, keyof typeof WORDS>;

/** By bit. Releases add theirs at the end, before the arm switch, which is always the last. */
const BETAFLIGHT: Reasons = {
  0: 'gyro',
  1: 'failsafe',
  2: 'signal',
  3: 'earlySwitch',
  4: 'failsafeSwitch',
  5: 'runaway',
  6: 'crash',
  7: 'throttle',
  8: 'tilt',
  9: 'booting',
  10: 'prearm',
  11: 'load',
  12: 'calibrating',
  13: 'cli',
  14: 'menu',
  15: 'blackSheep',
  16: 'configurator',
  17: 'paralysed',
  18: 'gps',
  19: 'rescueSwitch',
  20: 'escTelemetry',
  21: 'restart',
  22: 'motorOutput',
  23: 'accelerometer',
  24: 'motorProtocol',
  25: 'flip',
  26: 'altitudeSwitch',
  27: 'positionSwitch',
};
/** A release with fewer bits may order them otherwise, and a wrong reason is worse than a number. */
const BETAFLIGHT_FEWEST_BITS = 26;

const INAV: Reasons = {
  6: 'geozone',
  7: 'failsafe',
  8: 'tilt',
  9: 'calibrating',
  10: 'load',
  11: 'navigation',
  12: 'compass',
  13: 'accelerometer',
  14: 'armSwitch',
  15: 'hardware',
  16: 'failsafeSwitch',
  18: 'signal',
  19: 'throttle',
  20: 'cli',
  21: 'menu',
  22: 'menu',
  23: 'sticks',
  24: 'autotrim',
  25: 'memory',
  26: 'setting',
  27: 'motorOutput',
  28: 'prearm',
  29: 'beeper',
  30: 'landed',
};
/** INAV's lowest six bits are states, such as "armed". */
const INAV_STATE_BITS = 0x3f;

function inWords(flags: number, reasons: Reasons): string[] {
  const words = new Set<string>();
  for (let bit = 0; bit < 32; bit++) {
    const reason = reasons[bit];
    if ((flags >>> bit) & 1) words.add(reason ? WORDS[reason] : `Its arming flag ${bit} is set`);
  }
  return [...words];
}

export function betaflightBlockers(flags: number, bitCount: number): string[] {
  return inWords(flags, {
    ...(bitCount >= BETAFLIGHT_FEWEST_BITS && BETAFLIGHT),
    [bitCount - 1]: 'armSwitch',
  });
}

export function inavBlockers(flags: number): string[] {
  return inWords(flags & ~INAV_STATE_BITS, INAV);
}

export const WAITS_FOR_GPS: string = WORDS.gps;
export const UNTOLD_BLOCKER = 'It gives no reason: its configurator shows one';
