/** Thrown when waiting could deadlock. The caller lets go of everything, and runs the page again. */
export class Restart extends Error {
  constructor(readonly lackedMemory: boolean = false) {
    super("The page must start again.");
  }
}
