/** About 24.8 days. `setTimeout` fires immediately for a longer delay. */
const LONGEST_DELAY_MILLISECONDS = 2 ** 31 - 1;

/** Runs `task` after a user-supplied timeout. A timeout of 0, or one too long for a timer, never expires. */
export function startTimeout(task: () => void, milliseconds = 0): ReturnType<typeof setTimeout> | undefined {
  const expires = Number.isFinite(milliseconds) && milliseconds !== 0 && milliseconds <= LONGEST_DELAY_MILLISECONDS;
  return expires ? setTimeout(task, milliseconds) : undefined;
}

/** Limits a delay to the maximum that timers support, for a library that starts its own timers. */
export function clampDelay(milliseconds: number): number {
  return Math.min(milliseconds, LONGEST_DELAY_MILLISECONDS);
}
