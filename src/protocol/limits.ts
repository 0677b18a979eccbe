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
