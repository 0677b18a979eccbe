export const LIMITS = {
  offerBytes: 64 * 1024,
  messageBytes: 16 * 1024,
  sessions: 8,
  connectMs: 10_000,
  messagesPerSecond: 2000,
  trimUs: 100,
  settingsBytes: 16 * 1024,
  settingsPerMinute: 120,
  keysPerAction: 8,
} as const;

/** How long a script's command holds. The loop's next tick, 20 ms on at most, lets go within half a second. */
export const COMMAND_HOLD_MS = 470;
