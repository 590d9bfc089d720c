/** Thrown when waiting could deadlock. The caller releases all locks and memory, and runs the page again. */
export class Restart extends Error {
  constructor(readonly lackedMemory: boolean = false) {
    super("The page must be restarted.");
  }
}
