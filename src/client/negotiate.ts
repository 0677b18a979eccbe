/** The offer and its answer. */
import { FIRST_CHOICE, type Setup } from '../protocol/messages.ts';
import type { Connection } from './connection.ts';
import type { Signalling } from './signalling.ts';

const GATHER_MS = 2000;
const GATHER_POLL_MS = 10;
const HEAD_START_MS = 700;

/** A relay's address comes after the others. Waiting on would be for a network that leads nowhere. */
async function gathered(connection: Connection): Promise<void> {
  const untilMs = performance.now() + GATHER_MS;
  const isEnough = (): boolean =>
    connection.iceGatheringState === 'complete' || / typ relay/.test(connection.localDescription?.sdp ?? '');
  while (performance.now() < untilMs && !isEnough())
    await new Promise((resolve) => setTimeout(resolve, GATHER_POLL_MS));
}

function isFirstChoice(candidate: string): boolean {
  return candidate.startsWith(`a=candidate:${FIRST_CHOICE} `);
}

/**
 * A browser takes whichever address answers first, and then stays there. So the address that the pilot chose
 * is tried alone at first, or control could go over a Wi-Fi that the vehicle is about to leave.
 */
async function accept(connection: Connection, answer: string): Promise<void> {
  const lines = answer.split('\r\n');
  const candidates = lines.filter((line) => line.startsWith('a=candidate:'));
  const later = candidates.some(isFirstChoice) ? candidates.filter((line) => !isFirstChoice(line)) : [];
  const waits = (line: string): boolean =>
    later.includes(line) || (later.length > 0 && line === 'a=end-of-candidates');
  await connection.setRemoteDescription({
    type: 'answer',
    sdp: lines.filter((line) => !waits(line)).join('\r\n'),
  });
  setTimeout(() => {
    if (!['new', 'checking', 'failed'].includes(connection.iceConnectionState)) return;
    for (const line of later)
      connection.addIceCandidate({ candidate: line.slice(2), sdpMLineIndex: 0 }).catch(() => {});
  }, HEAD_START_MS);
}

export async function negotiate(
  connection: Connection,
  signalling: Signalling,
  setup: Setup,
  onAnswered: (id: string) => void,
): Promise<void> {
  await connection.setLocalDescription();
  // On a LAN the agent's candidates are enough. Ours matter only with STUN or TURN.
  if (setup.ice_servers.length > 0) await gathered(connection);
  const { answer, id } = await signalling.offer(connection.localDescription?.sdp ?? '');
  onAnswered(id);
  await accept(connection, answer);
}
