/** A replay can start only at a snapshot, so lines that open a file need those since the last one before them. */

const SNAPSHOT = '{"type":"snapshot"';
const STEP_OR_GUARD = /^\{"type":"(step|guard)"/m;
const ENDING = /^\{"type":("guard"|"step".*"state":"disarmed")/m;
const MAX_BYTES = 4 << 20;

export class LeadIn {
  /** From the newest snapshot on, while its drive lasts. */
  private lines = '';

  /** Takes the next block's text. Returns what must go before it if it is the first after a header. */
  next(text: string): string {
    const [beforeSnapshot = ''] = text.split(SNAPSHOT, 1);
    const needed = STEP_OR_GUARD.test(beforeSnapshot) ? this.lines : '';
    const newest = text.lastIndexOf(SNAPSHOT);
    const lines = newest === -1 ? this.lines && this.lines + text : text.slice(newest);
    this.lines = lines.length > MAX_BYTES || ENDING.test(text.slice(Math.max(0, newest))) ? '' : lines;
    return needed;
  }
}
