import type { PageState } from "../../render/page.ts";
import { HELD_RESPONSE_LENGTH, hostOf, type ResponseHead } from "../../render/page-host.ts";
import type { TagSite } from "../../render/tag-site.ts";

/** Returns the response's status and headers. Throws if they can no longer be changed. */
export function responseOf(page: PageState, site: Pick<TagSite, "error">): ResponseHead {
  const { response, request } = hostOf(page);
  if (request && page.output.offset >= HELD_RESPONSE_LENGTH)
    throw site.error(
      "comes after the first 1 MiB of output, when the response has begun. Move it earlier in the page.",
    );
  if (request && page.output.hasSent)
    throw site.error(
      "comes after the response has begun. Move it earlier in the page, or import its page with a constant url.",
    );
  return response;
}
