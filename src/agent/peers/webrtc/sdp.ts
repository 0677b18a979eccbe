/** Checks and edits SDP as lines, so that whatever else it holds reaches libdatachannel unchanged. */
import { isIP } from 'node:net';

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

/** Adds the router's outside address to an answer, for a forwarded port. */
export function addForwardedCandidate(sdp: string, address: string, port: number): string {
  const line = `a=candidate:99 1 UDP 1686109951 ${address} ${port} typ srflx raddr 0.0.0.0 rport 0\r\n`;
  return sdp.replace(/^(?=a=candidate:)/m, line);
}
