/**
 * pigpio's number for full duty. A pulsed pin gets all its levels as PWM, the full one too: after a plain
 * write of 1, a duty that rounds to no steps would leave the pin high.
 */
export const DUTY_RANGE = 1000;
