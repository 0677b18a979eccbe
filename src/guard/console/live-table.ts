import { pinText } from '../../config/pins.ts';
import { motorDuty } from '../../control/duty.ts';
import type { Channel } from '../../protocol/vehicle.ts';
import type { Sink } from '../../system/sink.ts';
import { table } from '../../system/text.ts';
import { linkText, remoteLinkText } from './link.ts';
import { type ReadyEvent, type Report, type StateEvent, stateText } from './report.ts';

const BAR_CELLS = 31;
const REDRAW_MS = 40;
const COLOURS = { disarmed: 36, armed: 32, failsafe: 33 };

function bar({ minUs, maxUs }: Channel, widthUs: number): string {
  const at = widthUs === 0 ? -1 : Math.round(((widthUs - minUs) / (maxUs - minUs)) * (BAR_CELLS - 1));
  return `${minUs} ${Array.from({ length: BAR_CELLS }, (_, i) => (i === at ? '█' : '─')).join('')} ${maxUs}`;
}

/** Bench mode on a terminal: a table that is redrawn in place, below whatever else is printed. */
export class LiveTable implements Report {
  private readonly out: Sink;
  private channels: readonly Channel[];
  private current: StateEvent = { state: 'disarmed', reason: 'start' };
  private widthsUs: readonly number[] = [];
  private linesDrawn = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(out: Sink, channels: readonly Channel[]) {
    this.out = out;
    this.channels = channels;
  }

  fit(channels: readonly Channel[]): void {
    this.channels = channels;
    this.drawSoon();
  }

  ready({ url, remote_url }: ReadyEvent): void {
    this.printAbove(linkText(url, true) + remoteLinkText(remote_url, false));
  }

  state(event: StateEvent): void {
    this.current = event;
    this.drawSoon();
  }

  output(widthsUs: readonly number[]): void {
    this.widthsUs = widthsUs;
    this.drawSoon();
  }

  printAbove(text: string): void {
    const rows = this.channels.map((channel, i) => {
      const widthUs = this.widthsUs[i] ?? 0;
      return [
        channel.name,
        pinText(channel),
        widthUs ? `${widthUs} µs` : 'off    ',
        bar(channel, widthUs) +
          (channel.motor ? `  duty ${Math.round(motorDuty(channel, widthUs) * 100)} %` : ''),
      ];
    });
    const heading = `\x1b[1;${COLOURS[this.current.state]}m${stateText(this.current)}\x1b[0m`;
    const picture = `\n${heading}\n${table([['channel', 'pin', 'width', ''], ...rows])}`;
    const erase = this.linesDrawn > 0 ? `\r\x1b[${this.linesDrawn}A\x1b[J` : '';
    // Wrapping is off for the table, or a narrow window would spoil the count of lines.
    this.out.write(`${erase}${text}\x1b[?7l${picture}\x1b[?7h`);
    this.linesDrawn = rows.length + 3;
  }

  private drawSoon(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      if (this.out.behind) this.drawSoon();
      else this.printAbove('');
    }, REDRAW_MS);
  }
}
