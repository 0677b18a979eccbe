/** The pilot's camera and microphone, for the vehicle's player. Nothing is opened until the button is pressed. */
import type { Setup } from '../src/protocol/messages.ts';
import { byId, setPressed, setShown } from './view/dom.ts';
import { notify } from './view/notices.ts';

const CAMERA = { width: { ideal: 640 }, height: { ideal: 480 }, frameRate: { ideal: 24 } };

/** Both if there are both, or else whichever there is. */
function openDevices(): Promise<MediaStream> {
  const open = (wanted: MediaStreamConstraints) => (error?: DOMException) =>
    error && error.name !== 'NotFoundError'
      ? Promise.reject(error)
      : navigator.mediaDevices.getUserMedia(wanted);
  return open({ video: CAMERA, audio: true })()
    .catch(open({ audio: true }))
    .catch(open({ video: CAMERA }));
}

export class Talk {
  private readonly tool = byId('tool-talk');
  private readonly preview = byId<HTMLVideoElement>('self');
  private senders = new Map<string, RTCRtpSender>();
  private stream: MediaStream | undefined;
  private opening = false;

  constructor() {
    this.tool.onclick = () => (this.stream ? this.use(undefined) : this.begin());
  }

  /** The tracks are offered empty, so that talking later needs no second offer. Returns what puts them to use. */
  offer(connection: RTCPeerConnection, { media, role }: Setup): () => void {
    const possible = media.player && role === 'pilot';
    const kinds = possible ? ['video', 'audio'] : [];
    const senders = new Map(
      kinds.map((kind) => [kind, connection.addTransceiver(kind, { direction: 'sendonly' }).sender]),
    );
    return () => {
      setShown(this.tool, possible);
      this.senders = senders;
      this.use(possible ? this.stream : undefined);
    };
  }

  private async begin(): Promise<void> {
    if (!navigator.mediaDevices) {
      notify('Browsers lend the camera only to an https page. See docs/network.md.');
      return;
    }
    if (this.opening) return;
    this.opening = true;
    try {
      this.use(await openDevices());
    } catch (error) {
      notify(`The camera and microphone could not be opened: ${(error as Error).message}`);
    }
    this.opening = false;
  }

  private use(stream: MediaStream | undefined): void {
    if (stream !== this.stream) for (const track of this.stream?.getTracks() ?? []) track.stop();
    this.stream = stream;
    this.preview.srcObject = stream ?? null;
    setShown(this.preview, (stream?.getVideoTracks().length ?? 0) > 0);
    setPressed(this.tool, stream !== undefined);
    for (const [kind, sender] of this.senders) {
      // It fails on a closed connection, and the next one is given the stream.
      sender.replaceTrack(stream?.getTracks().find((track) => track.kind === kind) ?? null).catch(() => {});
    }
  }
}
