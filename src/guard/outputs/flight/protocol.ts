import type { Reading } from './readings.ts';

/** What differs between CRSF and MSP. */
export interface Protocol {
  baud: number;
  frameHz: number;
  /** The time between two requests for telemetry. */
  questionMs: number;
  /** What the flight controller needs in order to answer, to end the sentence "Check that …". */
  setUp: string;
  /** All the channels that a frame can hold. One that was left out could switch on a mode set around 1500 µs. */
  channels: number;
  encode(widthsUs: readonly number[]): Buffer;
  /** Called for each connection. The GPS is asked for and read only `withGps`. */
  converse(onReading: (reading: Reading) => void, withGps?: boolean): Conversation;
}

export interface Conversation {
  hear(bytes: Buffer): void;
  /** The next request. A flight controller does not take one for a sign of a live link. */
  question(): Buffer;
}
