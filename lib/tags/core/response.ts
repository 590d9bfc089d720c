import type { PageState } from "../../render/page.ts";
import type { TagSite } from "../../render/tag-site.ts";
import { hostOf, type ResponseHead } from "../host.ts";

/** How much output is buffered for a tag that needs `heldResponse`. */
export const HELD_RESPONSE_LENGTH = 2 ** 20;

/** Thrown to end a page early. It is not a failure, so tags must rethrow it. */
export class PageEnd extends Error {
  constructor(readonly location: string) {
    super("The page has ended with a redirect.");
  }
}

/** Returns the response's status and headers. Throws if they can no longer be changed. */
export function responseOf(page: PageState, site: Pick<TagSite, "error">): ResponseHead {
  const { request, output } = page;
  if (request && output.offset >= HELD_RESPONSE_LENGTH)
    throw site.error(
      "comes after the first 1 MiB of output, when the response has begun. Move it earlier in the page.",
    );
  if (request && output.hasSent)
    throw site.error(
      "comes after the response has begun. Move it earlier in the page, or import its page with a constant url.",
    );
  return hostOf(page).response;
}
