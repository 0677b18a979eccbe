/** Round trip, loss and video delay: three figures and a plot of the last 20 seconds. */
import type { Tick } from '../../src/protocol/messages.ts';
import { byId, setText } from './dom.ts';

const SAMPLE_MS = 250;
const POINTS = 80;
const LOSS_SAMPLES = 8;
const SCALES_MS = [25, 50, 100, 250, 500, 1000, 2500];
const COLOURS = { roundTrip: '#5cd6ff', video: '#c9a7ff', loss: '#ffb020' };

interface Point {
  roundTrip: number | undefined;
  video: number | undefined;
  /** The share of frames lost, and the running counts that it comes from. */
  loss: number | undefined;
  counts: { sent: number; lost: number } | undefined;
}

function takeMedian(samples: number[]): number | undefined {
  const sorted = samples.splice(0).sort((a, b) => a - b);
  return sorted[sorted.length >> 1];
}

function lossBetween(from: Point['counts'], to: Point['counts']): number | undefined {
  return from && to && to.sent > from.sent
    ? Math.min(1, (to.lost - from.lost) / (to.sent - from.sent))
    : undefined;
}

function figure(value: number | undefined): string {
  return value === undefined ? '–' : value.toFixed(value < 9.95 && value > 0 ? 1 : 0);
}

export class LinkMeter {
  private readonly roundTripsMs: number[] = [];
  private readonly videoDelaysMs: number[] = [];
  private readonly points: Point[] = [];
  private readonly canvas = byId<HTMLCanvasElement>('plot');
  private counts: Point['counts'];

  constructor() {
    setInterval(() => this.sample(), SAMPLE_MS);
  }

  addRoundTrip(roundTripMs: number, { ack = 0, lost }: Tick): void {
    this.roundTripsMs.push(roundTripMs);
    this.counts = { sent: ack, lost };
  }

  addVideoDelay(delayMs: number): void {
    this.videoDelaysMs.push(delayMs);
  }

  showVideoRate(kbps: number | undefined): void {
    const text =
      kbps === undefined
        ? ''
        : kbps < 995
          ? `${Math.round(kbps / 10) * 10} kbit/s`
          : `${(kbps / 1000).toFixed(1)} Mbit/s`;
    setText(byId('bitrate'), text);
  }

  private sample(): void {
    const { points, counts } = this;
    this.counts = undefined;
    const [roundTrip, video] = [this.roundTripsMs, this.videoDelaysMs].map(takeMedian);
    points.push({ roundTrip, video, counts, loss: lossBetween(points.at(-1)?.counts, counts) });
    if (points.length > POINTS) points.shift();
    if (document.hidden) return;
    const loss = lossBetween(points.slice(-LOSS_SAMPLES).find((point) => point.counts)?.counts, counts);
    setText(byId('rtt'), figure(roundTrip));
    setText(byId('delay'), figure(video));
    setText(byId('loss'), figure(loss && loss * 100));
    this.draw();
  }

  private draw(): void {
    const { points } = this;
    const { width, height } = this.canvas;
    const pen = this.canvas.getContext('2d') as CanvasRenderingContext2D;
    const highestMs = Math.max(...points.flatMap(({ roundTrip = 0, video = 0 }) => [roundTrip, video]));
    const scaleMs = SCALES_MS.find((ms) => ms >= highestMs) ?? Math.ceil(highestMs);
    const step = width / (POINTS - 1);
    const x = (i: number): number => width - (points.length - 1 - i) * step;
    setText(byId('scale'), `${scaleMs} ms`);
    pen.clearRect(0, 0, width, height);
    pen.fillStyle = COLOURS.loss;
    for (const [i, { loss }] of points.entries()) {
      if (loss) pen.fillRect(x(i) - step / 2, height, step - 1, -Math.max(4, loss * height));
    }
    pen.lineWidth = 3;
    pen.lineJoin = 'round';
    for (const line of ['video', 'roundTrip'] as const) {
      pen.strokeStyle = COLOURS[line];
      pen.beginPath();
      for (const [i, { [line]: ms }] of points.entries()) {
        if (ms === undefined) continue;
        const joined = points[i - 1]?.[line] !== undefined;
        pen[joined ? 'lineTo' : 'moveTo'](x(i), height - 3 - (ms / scaleMs) * (height - 6));
      }
      pen.stroke();
    }
  }
}
