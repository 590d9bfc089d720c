// Implements `errorId`: an error in the source stops the read, and the page continues.
import { XmlError, type XmlErrorCode } from "../../base/errors.ts";
import type { PageState } from "../../render/page.ts";
import { optionalHostOf } from "../host.ts";

/** Handles an error in the source, and returns `false` for "no more nodes". Any other error is rethrown. */
export type Recovery = (error: unknown) => false;

/** Errors in the page itself, which would occur with any source. */
const PAGE_ERROR_CODES: readonly XmlErrorCode[] = ["BAD_CALL", "BAD_TAG", "BAD_PATH"];

/** Clears the variable, and returns the function that sets it. */
export function recoveryFor(page: PageState, errorId: string | undefined): Recovery | undefined {
  if (errorId === undefined) return undefined;
  page.variables.set(errorId, null);
  return (error) => {
    page.output.throwIfCancelled();
    if (!(error instanceof XmlError) || PAGE_ERROR_CODES.includes(error.code)) throw error;
    page.variables.set(errorId, error);
    optionalHostOf(page)?.warn(error);
    return false;
  };
}
