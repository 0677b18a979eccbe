/** An H-bridge's wheel in bench mode, seen from the vehicle's right: forward is clockwise. */
import { forwardSide, motorDuty } from '../../src/control/duty.ts';
import type { Channel, Vehicle } from '../../src/protocol/vehicle.ts';
import { make } from './dom.ts';

const FULL_TURN_MS = 700;

export interface Wheel {
  element: HTMLElement;
  /** Turns the wheel, and gives its duty in per cent. */
  show(widthUs: number | undefined): string;
}

export function makeWheel(vehicle: Vehicle, channel: Channel): Wheel {
  const tyre = make('i', 'tyre');
  const element = make('div', 'servo wheel', tyre);
  element.ariaHidden = 'true';
  const spin = tyre.animate(
    { transform: ['rotate(0)', 'rotate(1turn)'] },
    { duration: FULL_TURN_MS, iterations: Number.POSITIVE_INFINITY },
  );
  spin.pause();
  // An animation cannot run backwards past its start.
  spin.currentTime = FULL_TURN_MS * 1e6;
  const still = matchMedia('(prefers-reduced-motion: reduce)');
  return {
    element,
    show(widthUs): string {
      const duty = motorDuty(channel, widthUs ?? 0) * forwardSide(vehicle, channel);
      element.dataset.way = duty > 0 ? 'forward' : duty < 0 ? 'backward' : 'stopped';
      if (duty === 0 || still.matches || !element.closest('.bench')) spin.pause();
      else {
        spin.playbackRate = duty;
        spin.play();
      }
      if (!widthUs) return widthUs === undefined ? '–' : 'off';
      return `${duty < 0 ? '−' : ''}${Math.round(Math.abs(duty) * 100)}`;
    },
  };
}
