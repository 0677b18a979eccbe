/** Checks and edits SDP as lines, so that whatever else it holds reaches libdatachannel unchanged. */
import { isIP } from 'node:net';
import { FIRST_CHOICE } from '../../../protocol/messages.ts';

const MAX_CANDIDATES = 24;
const MAX_SECTIONS = 8;
/** Each line takes a few microseconds to parse, on the control loop. A browser's section has under 200. */
const MAX_LINES = 2000;

export function isOffer(sdp: string): boolean {
  const sections = sdp.match(/^m=/gm)?.length ?? 0;
  const needed = [/^a=ice-ufrag:\S/m, /^a=ice-pwd:\S/m, /^a=fingerprint:\S/m];
  return (
    /^v=0\r?\n/.test(sdp) &&
    sdp.split(/\r\n|[\r\n]/).length <= MAX_LINES &&
    sections >= 1 &&
    sections <= MAX_SECTIONS &&
    needed.every((line) => line.test(sdp))
  );
}

/**
 * Keeps the candidates that are addresses which `wanted` accepts. A browser's `.local` names would send
 * us to a resolver, and are not needed: its own checks show us where it is.
 */
export function keepCandidates(sdp: string, wanted: (address: string) => boolean): string {
  let kept = 0;
  const keep = (line: string): boolean => {
    // More candidates may show themselves, so the list is never said to be complete.
    if (line.startsWith('a=end-of-candidates')) return false;
    if (!line.startsWith('a=candidate')) return true;
    const address = line.split(/\s+/)[4] ?? '';
    return isIP(address) !== 0 && wanted(address) && kept++ < MAX_CANDIDATES;
  };
  return sdp
    .split(/\r\n|[\r\n]/)
    .filter((line) => keep(line.trim()))
    .join('\r\n');
}

/**
 * Below that of an address which the browser learns from our checks, so that it moves at once to where the board has
 * moved. A browser that names addresses of its own gets checks from all of ours, and then the first choice must win.
 */
const PRIORITY = { belowLearned: 1_800_000_000, top: 2_130_706_431 };
const CANDIDATE = /^a=candidate:\S+ 1 UDP (\d+) (\S+) (\d+) typ (\w+).*\r\n/gim;

/** The one UDP port that an answer's own addresses share. */
export function hostPort(sdp: string): number | undefined {
  const found = [...sdp.matchAll(CANDIDATE)].find(([, , , , type]) => type === 'host');
  return found && Number(found[3]);
}

function addCandidate(sdp: string, line: string): string {
  return sdp.replace(/^(?=a=candidate:|a=end-of-candidates)/m, line);
}

/** Adds the router's outside address to an answer, for a forwarded port. */
export function addForwardedCandidate(sdp: string, address: string, port: number): string {
  return addCandidate(
    sdp,
    `a=candidate:99 1 UDP 1686109951 ${address} ${port} typ srflx raddr 0.0.0.0 rport 0\r\n`,
  );
}

/** Offers this address, which libjuice may have left out, above all the others. */
export function preferAddress(
  sdp: string,
  address: string,
  aboveLearned: boolean,
  forwardedPort?: number,
): string {
  const highest = aboveLearned ? PRIORITY.top : PRIORITY.belowLearned;
  const port = forwardedPort ?? hostPort(sdp);
  if (port === undefined) return sdp;
  const others = sdp.replace(CANDIDATE, (line, priority: string) =>
    line.replace(` ${priority} `, ` ${Math.min(Number(priority), highest - 256)} `),
  );
  const first = `a=candidate:${FIRST_CHOICE} 1 UDP ${highest} ${address} ${port} typ host\r\n`;
  return addCandidate(others, first).replace(CANDIDATE, (line, _priority, at: string, atPort: string) =>
    line !== first && at === address && atPort === String(port) ? '' : line,
  );
}
