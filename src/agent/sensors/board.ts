/** Tells the pilot and the log of the board's supply, heat and Wi-Fi. It stops nothing. */
import { isDeepStrictEqual } from 'node:util';
import type { BoardTelemetry } from '../../protocol/telemetry.ts';
import { detectBoard } from '../../system/board.ts';
import { nowMs } from '../../system/clock.ts';
import { findAlarm, findHealthFiles, readHealth } from '../../system/health.ts';
import type { AgentContext, Part } from '../context.ts';

/** The kernel holds the alarm for 2 s, however short the dip. */
const EVERY_MS = 1000;
const STUCK_MS = 3500;
/** At boot the alarm's module may load after we have started. */
const SEARCH_FOR_MS = 60_000;
const WARN_EVERY_MS = 60_000;

/** Nothing runs on a computer that has none of these. */
export function startBoardHealth({ log, keeper, telemetry }: AgentContext): Part[] {
  const files = findHealthFiles();
  const onPi = detectBoard().kind !== 'other';
  if (!onPi && !Object.values(files).some(Boolean)) return [];
  const searchUntilMs = nowMs() + SEARCH_FOR_MS;
  let readingSinceMs: number | undefined;
  let warnedAtMs = Number.NEGATIVE_INFINITY;
  let wasLow = false;

  function publish(health: BoardTelemetry): void {
    const { dips } = keeper.kept;
    const board = { ...health, ...(dips && { dips }) };
    if (!isDeepStrictEqual(board, telemetry.topics.board)) telemetry.set('board', board);
  }

  function countDip(): void {
    keeper.keep({ dips: (keeper.kept.dips ?? 0) + 1 });
    if (nowMs() - warnedAtMs < WARN_EVERY_MS) return;
    warnedAtMs = nowMs();
    log.warn(
      "The board's supply is too low, so it may restart. Give it a supply of its own, with short leads.",
    );
  }

  async function look(): Promise<void> {
    if (readingSinceMs !== undefined) {
      if (nowMs() - readingSinceMs > STUCK_MS) publish({});
      return;
    }
    readingSinceMs = nowMs();
    if (onPi && nowMs() < searchUntilMs) files.alarm ??= findAlarm();
    const health = await readHealth(files);
    readingSinceMs = undefined;
    if (health.undervoltage && !wasLow) countDip();
    wasLow = health.undervoltage ?? wasLow;
    publish(health);
  }

  const timer = setInterval(look, EVERY_MS);
  void look();
  return [{ stop: () => clearInterval(timer) }];
}
