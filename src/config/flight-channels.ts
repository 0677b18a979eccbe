/** What a flight controller expects of its channels. */

/** A flight controller's default channel map, AETR. */
export const STICKS: readonly string[] = ['roll', 'pitch', 'throttle', 'yaw'];
export const MAX_AUX = 12;
/** Betaflight takes anything outside these for a broken link. */
export const VALID_US = [885, 2115] as const;
