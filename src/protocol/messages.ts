/** What the page and the agent say to each other. docs/protocol.md describes it for other clients. */
import type { Telemetry } from './telemetry.ts';
import type { Axis, Vehicle } from './vehicle.ts';

export const FRAME_CHANNEL = 'flybridge';
export const PLAIN_CHANNEL = 'uv4l';

/** In an answer, the ICE foundation of the address that the offer was sent to. */
export const FIRST_CHOICE = 'first';

/** Carries the token where `Authorization` is taken by a proxy's login. */
export const TOKEN_HEADER = 'x-flybridge-token';

export type Phase = 'disarmed' | 'armed' | 'failsafe';
export type Role = 'pilot' | 'watch';

export const STOP_CAUSES = ['stop', 'hidden', 'gamepad'] as const;
export type StopCause = (typeof STOP_CAUSES)[number];

export type Reason =
  | StopCause
  | 'start'
  | 'pilot'
  | 'closed'
  | 'takeover'
  | 'link_timeout'
  | 'link_recovered'
  | 'link_lost'
  | 'sensor'
  | 'driver'
  | 'agent_frozen'
  | 'agent_exited'
  | 'settings'
  | 'shutdown';

/** Why a peer's last attempt to arm did nothing. */
export type Refusal =
  'watch_only' | 'busy' | 'not_at_rest' | 'fault' | 'config' | 'in_flight' | 'stopped' | 'barred';

/** All that a pilot is pressing and moving. Counts run from 0 for each session and never fall. */
export interface Frame {
  type: 'frame';
  seq: number;
  /** The newest tick that the sender has seen. */
  tick: number;
  held?: string[] | undefined;
  /** How far each held key that is a trigger is pulled, from 0 to 1. */
  pulls?: Record<string, number> | undefined;
  presses?: Record<string, number> | undefined;
  /** Auto-repeats, apart from presses because they must not flip a switch. */
  repeats?: Record<string, number> | undefined;
  axes?: Partial<Record<Axis, number>> | undefined;
  /** The axes that stay where they are put, such as an RC radio's throttle. */
  levers?: Axis[] | undefined;
  /** The sender cannot see one of the pilot's inputs just now, so nobody knows that it is at rest. */
  masked?: boolean | undefined;
  /** When the picture that the pilot sees left the encoder, on the clock of the ticks. */
  picture?: number | undefined;
  arm?: number | undefined;
  /** Like `arm`, but takes an aircraft in flight as it is: arm switch on, and throttle where it stands. */
  retake?: number | undefined;
  stop?: number | undefined;
  why?: StopCause | undefined;
  /** Marks the sender as a program: when it last gave a command, on the clock of the ticks. */
  script?: number | undefined;
  /** From a script: the position that it asks of each switch, by name, counted from 0. */
  switches?: Record<string, number> | undefined;
  /** From a person: how often they have asked to let scripts drive again. */
  allow?: number | undefined;
}

/** What a plain peer may send in place of a key. It marks the peer as a script, and replaces its last command. */
export type Command = Pick<Frame, 'axes' | 'levers' | 'switches'>;

export interface Trim {
  type: 'trim';
  channel: string;
  us: number;
}

/** The share of its travel that each motor keeps. The owner's ceiling still holds. */
export interface Power {
  type: 'power';
  percent: number;
}

export type PeerMessage = Frame | Trim | Power;

export interface Tick {
  type: 'tick';
  tick: number;
  /** The newest fresh frame's seq, and how long ago it came. */
  ack?: number | undefined;
  held_ms?: number | undefined;
  /** How many of this peer's frames never came, or came out of order. */
  lost: number;
  state: Phase;
  reason: Reason;
  detail?: string | undefined;
  pilot: 'you' | 'other' | 'uv4l' | 'nobody';
  /** A script has the vehicle, or none may have it until a person allows that. */
  scripts?: 'driving' | 'barred' | undefined;
  refused?: Refusal | undefined;
  /** Which control or key is the cause, in words for the pilot. */
  refused_detail?: string | undefined;
  /** An aircraft was let go with its arm switch on, and may still be flying. */
  airborne?: true | undefined;
  /** The motors are held at rest, because the pilot's picture is too old. */
  picture_old?: true | undefined;
  /** What the driver was last given, in channel order. 0 is no pulses. */
  widths: readonly number[];
}

export type TelemetryMessage = {
  [Topic in keyof Telemetry]: { type: 'telemetry'; topic: Topic; tick: number; data: Telemetry[Topic] };
}[keyof Telemetry];

export interface Notice {
  type: 'notice';
  text: string;
}

export type AgentMessage = Tick | TelemetryMessage | Notice;

/** Why the config cannot be read. `message` has the cause and the cure. */
export interface ConfigProblem {
  line?: number | undefined;
  /** That line of the file. */
  text?: string | undefined;
  message: string;
}

export interface IceServer {
  urls: string;
  username?: string | undefined;
  credential?: string | undefined;
}

/** GET /api/setup: what a client needs before it makes its offer. */
export interface Setup {
  role: Role;
  /** False for a watcher whom the owner has denied Stop. */
  may_stop: boolean;
  bench: boolean;
  /** What `flybridge check` warns of. */
  warnings: string[];
  vehicle: Vehicle;
  /** Once the `settings` topic has another, this setup is out of date. 0 until the page first saves. */
  settings_revision: number;
  ice_servers: IceServer[];
  /** The board's clock in Unix seconds, if a TURN login was made by it. */
  turn_clock_s?: number | undefined;
  /** Whether there is a camera to receive, and a player to send to. */
  media: { camera: boolean; player: boolean };
}
