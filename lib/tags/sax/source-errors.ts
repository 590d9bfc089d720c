// `errorId`: an error of the source ends the reading, and the page goes on.
import { XmlError, type XmlErrorCode } from "../../base/errors.ts";
import type { Parser } from "../../parse/parser.ts";
import type { PageState } from "../../render/page.ts";

/** Takes an error of the source, and gives `false` for "no more nodes". It throws any other error again. */
export type Recovery = (error: unknown) => false;

/** The author's mistakes, which no other source would cure. */
const OF_THE_PAGE: readonly XmlErrorCode[] = ["BAD_CALL", "BAD_TAG", "BAD_PATH"];

/** Clears the variable, and gives the function that sets it. */
export function recoveryFor(page: PageState, errorId: string | undefined): Recovery | undefined {
  if (errorId === undefined) return undefined;
  page.variables.set(errorId, null);
  return (error) => {
    page.output.throwIfCancelled();
    if (!(error instanceof XmlError) || OF_THE_PAGE.includes(error.code)) throw error;
    page.variables.set(errorId, error);
    page.host?.warn(error);
    return false;
  };
}

export function tryOpening(open: () => Parser, recover: Recovery | undefined): Parser | false {
  try {
    return open();
  } catch (error) {
    if (!recover) throw error;
    return recover(error);
  }
}
