/** What the script's side and the pilot that works the link say to each other. Under Node they are two processes. */
import type { Axes, Axis, ErrorCode, Setup, VehicleEvents } from './types.ts';

/** `atMs` is when the script made the call, on a clock that both sides share. */
export interface Commands {
  type: 'commands';
  sticks?: { axes: Axes; levers: Axis[]; atMs: number };
  switches: Record<string, { position: number; atMs: number }>;
}

export type Order = Commands | { type: 'arm' | 'stop'; id: number };

export interface Problem {
  code: ErrorCode;
  message: string;
}

export type Report =
  | { [Name in keyof VehicleEvents]: { type: Name; value: VehicleEvents[Name] } }[keyof VehicleEvents]
  | { type: 'setup'; setup: Setup }
  | { type: 'done'; id: number; problem?: Problem | undefined }
  /** Nothing comes after it. */
  | { type: 'ended'; problem: Problem };

/** The id of the `done` that says that the first connection is up. */
export const CONNECTED = 0;

export interface Port {
  nowMs(): number;
  send(order: Order): void;
  /** Whether the script is waiting for something from the vehicle, so that its process must not end. */
  keepAlive(wanted: boolean): void;
  close(): void;
}
