// The page directive's `errorPage`.
import { XmlError } from "../base/errors.ts";
import { Literal } from "../render/fragment.ts";
import { fragmentOf } from "../render/layout.ts";
import type { CompiledPage } from "./compiler.ts";
import type { ErrorPageName } from "./directives.ts";
import { isPageSource } from "./page-names.ts";
import type { Site } from "./site.ts";

/** An error, and the error page that is rendered for it. */
export interface Failure {
  error: unknown;
  errorPage: ErrorPageName;
}

/** As with an import, a page is rendered and any other file is printed as it is. */
export async function loadErrorPage(site: Site, { name }: ErrorPageName): Promise<CompiledPage> {
  if (isPageSource(name)) return site.require(name);
  const text = await site.pages.load(name);
  if (text === null) throw new XmlError("NOT_FOUND", `No loader has the error page "${name}". Check its name.`);
  return { ...(await site.pages.compile(name, "")), fragment: fragmentOf([new Literal(text)]) };
}

/** The part of JSP's `pageContext` that describes an error. */
export function pageContextOf({ error }: Failure, request: Request | undefined): object {
  const requestURI = request && new URL(request.url).pathname;
  return { exception: error, errorData: { throwable: error, statusCode: 500, requestURI } };
}
