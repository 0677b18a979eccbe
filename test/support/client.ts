/** A WebRTC client written from docs/protocol.md. Unlike the page it can be made to misbehave. */
import { PeerConnection } from 'node-datachannel';
import { onCleanup } from './cleanup.ts';
import type { Program } from './program.ts';
import { until } from './wait.ts';

export async function makeOffer(label = 'flybridge', prepare?: (connection: PeerConnection) => void) {
  const connection = new PeerConnection('test', { iceServers: [], bindAddress: '127.0.0.1' });
  prepare?.(connection);
  const channel = connection.createDataChannel(
    label,
    label === 'flybridge' ? { unordered: true, maxRetransmits: 0 } : {},
  );
  let open = true;
  const close = () => {
    if (!open) return;
    open = false;
    channel.close();
    connection.close();
  };
  onCleanup(close);
  await until(() => connection.gatheringState() === 'complete', 'candidates');
  return { connection, channel, close, sdp: connection.localDescription().sdp };
}

export function postOffer(program: Program, body: string, token?: string) {
  return program.api('/api/sessions', {
    method: 'POST',
    body,
    token,
    headers: { 'content-type': 'application/sdp' },
  });
}

/** As the page's offer on a LAN. With candidates the agent's DTLS hello outruns its answer, which stalls or fails this client. */
export const withoutCandidates = (sdp: string) => sdp.replace(/^a=candidate.*\r\n/gm, '');

interface Options {
  token?: string;
  label?: string;
  /** The place to add tracks. */
  prepare?: (connection: PeerConnection) => void;
  editOffer?: (sdp: string) => string;
  editAnswer?: (sdp: string) => string;
  onMessage?: (message) => void;
}

export async function openChannel(
  program: Program,
  { token, label, prepare, editOffer = withoutCandidates, editAnswer = String, onMessage }: Options = {},
) {
  const { connection, channel, close, sdp } = await makeOffer(label, prepare);
  const link = { channel, close, closed: false, opened: false, location: '', answer: '' };
  channel.onMessage((message) => onMessage?.(message));
  channel.onOpen(() => Object.assign(link, { opened: true }));
  channel.onClosed(() => Object.assign(link, { closed: true }));
  const response = await postOffer(program, editOffer(sdp), token);
  link.answer = await response.text();
  if (response.status !== 201) throw new Error(`Refused with ${response.status}: ${link.answer}`);
  link.location = response.headers.get('location');
  connection.setRemoteDescription(editAnswer(link.answer), 'answer');
  await program.until(() => link.opened || link.closed, 'the data channel');
  return link;
}

export class Client {
  link: Awaited<ReturnType<typeof openChannel>>;
  /** The newest tick message. */
  tick;
  telemetry: Record<string, any> = {};
  notices: string[] = [];
  hands: Record<string, any> = { held: [], presses: {}, arm: 0, stop: 0 };
  /** A mute client sends nothing; a deaf one keeps echoing the last tick that it heard. */
  mute = false;
  deaf = false;
  private seq = 0;
  private timer: NodeJS.Timeout;

  static async connect(program: Program, options: Options = {}) {
    const client = new Client();
    client.link = await openChannel(program, {
      ...options,
      onMessage: (text) => client.hear(JSON.parse(text)),
    });
    client.timer = setInterval(() => client.sendFrame(), 10);
    onCleanup(() => client.close());
    await program.until(() => client.tick?.ack !== undefined, 'the first acknowledged frame');
    return client;
  }

  private hear(message) {
    if (this.deaf) return;
    if (message.type === 'tick') this.tick = message;
    else if (message.type === 'telemetry') this.telemetry[message.topic] = message.data;
    else this.notices.push(message.text);
  }

  nextFrame() {
    return JSON.stringify({ type: 'frame', seq: ++this.seq, tick: this.tick.tick, ...this.hands });
  }

  send(text: string) {
    try {
      this.link.channel.sendMessage(text);
    } catch {
      // The agent has gone, as many tests intend.
    }
  }

  sendFrame() {
    if (this.tick && !this.mute) this.send(this.nextFrame());
  }

  set(change: Record<string, unknown>) {
    Object.assign(this.hands, change);
    this.sendFrame();
  }

  press(key: string, times = 1) {
    this.set({ presses: { ...this.hands.presses, [key]: (this.hands.presses[key] ?? 0) + times } });
  }

  arm() {
    this.set({ arm: this.hands.arm + 1 });
  }

  stop() {
    this.set({ stop: this.hands.stop + 1 });
  }

  /** Ends the 100 frames a second. `set` still sends one. */
  stopFrames() {
    clearInterval(this.timer);
  }

  close() {
    this.stopFrames();
    this.link.close();
  }
}
