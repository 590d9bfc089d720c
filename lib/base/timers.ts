/** About 24.8 days. `setTimeout` fires at once for a longer delay. */
const LONGEST_DELAY_MILLISECONDS = 2 ** 31 - 1;

/** Runs `task` after a timeout that a user has chosen. One of 0, or one too long for a timer, never expires. */
export function startTimeout(task: () => void, milliseconds = 0): ReturnType<typeof setTimeout> | undefined {
  const expires = Number.isFinite(milliseconds) && milliseconds !== 0 && milliseconds <= LONGEST_DELAY_MILLISECONDS;
  return expires ? setTimeout(task, milliseconds) : undefined;
}

/** The nearest delay that a timer can hold, for a library that starts its own timers. */
export function clampDelay(milliseconds: number): number {
  return Math.min(milliseconds, LONGEST_DELAY_MILLISECONDS);
}
