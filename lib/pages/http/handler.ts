import { messageOf } from "../../base/errors.ts";
import { ignore } from "../../base/maybe-promise.ts";
import { HELD_RESPONSE_LENGTH } from "../../render/page-host.ts";
import { runInto, streamOf, type Variables } from "../../render/render.ts";
import type { ToolContext } from "../../tools/toolbox.ts";
import type { CompiledPage } from "../compiler.ts";
import { type Failure, loadErrorPage } from "../error-page.ts";
import { pageName } from "../page-names.ts";
import { pageWork, runForm } from "../run.ts";
import type { Site } from "../site.ts";
import { Visit } from "../visit.ts";
import { hasOtherBody, type ParsedForm, readForm, withForm } from "./form-body.ts";
import { NestedForm } from "./nested-form.ts";
import { hasBody, statusOf, withPageHeaders } from "./page-response.ts";
import { candidatesFor, canonicalPath, writtenPath } from "./route.ts";
import { isCrossSite } from "./same-site.ts";
import { Sessions } from "./sessions.ts";
import { Refusal, redirectTo, redirectToFolder, SAFE_HEADERS } from "./status.ts";

export interface Exchange {
  request: Request;
  /** The path under the place where the engine is mounted. */
  pathname: string;
  /** The request's full path as the client sent it, if the request's URL only has the normalized form. */
  written?: string;
  variables?: Variables;
  form?: ParsedForm;
  /** The page that the host has chosen, in place of the one that the path names. */
  page?: string;
  /** What the host has set on its response so far. */
  preset?: { status: number; header(name: string): unknown };
}

/** Some servers read slightly ahead, and would mistake an error at that moment for the end of a complete response. */
const ABORT_DELAY_MILLISECONDS = 50;

/** A stream of a chunk that has been read already, and then of the rest. */
function resumed(first: Uint8Array, reader: ReadableStreamDefaultReader<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream(
    {
      start: (controller) => controller.enqueue(first),
      async pull(controller): Promise<void> {
        const next = await reader.read().catch(async (error) => {
          await new Promise((resolve) => setTimeout(resolve, ABORT_DELAY_MILLISECONDS));
          throw error;
        });
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
      cancel: (reason) => reader.cancel(reason).catch(ignore),
    },
    { highWaterMark: 0 },
  );
}

/** Answers requests with pages. */
export class Handler {
  private readonly sessions: Sessions;

  /** `errorPage` may create the response for an error that occurs before the first byte is sent. */
  constructor(
    private readonly site: Site,
    private readonly errorPage?: (error: unknown, request: Request) => Response | undefined,
  ) {
    this.sessions = new Sessions(site.options.sessions, site.fence.root);
  }

  /** Resolves to `undefined` if the path does not name a page. It never rejects. */
  async handle(exchange: Exchange): Promise<Response | undefined> {
    try {
      if (typeof exchange.page === "string")
        return await this.respond(await this.site.require(pageName(exchange.page)), exchange);
      const page = await this.find(exchange.pathname);
      if (!page) return undefined;
      const { pathname, search } = new URL(exchange.request.url);
      const plain = canonicalPath(pathname);
      if ((exchange.written ?? writtenPath(exchange.request.url)) !== plain) return redirectTo(plain + search);
      if (/(^|\/)index\.jsp$/.test(page.name) && !/\/(index(\.jsp)?)?$/.test(pathname)) {
        return redirectToFolder(pathname, search);
      }
      return await this.respond(page, exchange);
    } catch (error) {
      if (error instanceof Refusal) return error.toResponse();
      this.log(exchange, error);
      return this.errorPage?.(error, exchange.request) ?? new Refusal(500).toResponse();
    }
  }

  private log({ request, pathname }: Exchange, error: unknown): void {
    if (request.signal.aborted) this.site.logger.debug(`${request.method} ${pathname}: the client disconnected.`);
    else this.site.logger.error(`${request.method} ${pathname}: ${messageOf(error)}`, error);
  }

  private async find(pathname: string): Promise<CompiledPage | undefined> {
    for (const name of candidatesFor(pathname)) {
      const page = await this.site.pages.find(name);
      if (page) return page;
    }
    return undefined;
  }

  private async respond(page: CompiledPage, exchange: Exchange, failure?: Failure): Promise<Response> {
    const { site } = this;
    const { request, form, variables, preset } = exchange;
    const context: ToolContext = { request, path: `/${page.name}` };
    const needs = await site.needsOf(page, context);
    if (needs.forms && request.method === "POST" && isCrossSite(request, site.options.origins)) {
      site.logger.warn(
        `POST ${exchange.pathname}: refused, because it comes from another site. To allow that site, add it to "origins".`,
      );
      throw new Refusal(403, "this form submission comes from another site.");
    }
    const posted = await readForm(request, form, site.options.maxFormBytes ?? 2 ** 20);
    if (needs.forms && request.method === "POST" && hasOtherBody(request, posted))
      throw new Refusal(415, "send a form, as application/x-www-form-urlencoded or multipart/form-data.");
    context.request = withForm(request, posted);
    const visit = new Visit(site, context, {
      query: new URL(request.url).searchParams,
      posted,
      nested: NestedForm.from(form, request),
      prefersPosted: needs.forms && request.method === "POST",
    });
    if (failure) visit.setFailure(failure);
    const headers = new Headers({ ...SAFE_HEADERS, "content-type": page.contentType });
    for (const name of Object.keys(SAFE_HEADERS)) if (preset?.header(name) !== undefined) headers.delete(name);
    const opened = needs.session ? await this.sessions.open(request) : undefined;
    context.session = opened?.session;
    // A page with a session must stay out of shared caches, even if the host application has allowed caching.
    if (opened && !/\b(private|no-store)\b/i.test(String(preset?.header("cache-control"))))
      headers.set("cache-control", "private");
    if (opened?.cookie) headers.set("set-cookie", opened.cookie);
    let body: string | ReadableStream | null;
    try {
      if (needs.forms) {
        body = (await runForm(page, visit, variables)).text;
        await opened?.save();
      } else body = await this.stream(page, visit, exchange, needs.held ? HELD_RESPONSE_LENGTH : 0, opened?.save);
    } catch (error) {
      const { errorPage } = page;
      if (!errorPage || failure || request.signal.aborted) throw error;
      this.log(exchange, error);
      const again = { ...exchange, form: new URLSearchParams(posted) };
      return this.respond(await loadErrorPage(site, errorPage), again, { error, errorPage });
    }
    const status = statusOf(visit, failure ? 500 : preset?.status);
    const init = { status, headers: withPageHeaders(headers, visit) };
    if (hasBody(visit, status)) return new Response(body, init);
    if (typeof body !== "string") await body?.cancel();
    return new Response(null, init);
  }

  /** Waits for the first chunk, so that an earlier error can still change the status. */
  private async stream(
    page: CompiledPage,
    visit: Visit,
    exchange: Exchange,
    heldLength: number,
    finish?: () => Promise<void>,
  ): Promise<ReadableStream | null> {
    const { request, variables } = exchange;
    let held = "";
    let hasBegun = false;
    const reader = streamOf(async (write, signal) => {
      const sink = (text: string): Promise<void> | undefined => {
        if (hasBegun) return write(text);
        held += text;
        if (held.length < heldLength || visit.location !== undefined) return undefined;
        hasBegun = true;
        visit.response.isSent = true;
        const first = held;
        held = "";
        return write(first);
      };
      try {
        await runInto(sink, pageWork(page, visit, variables), signal, () => !hasBegun);
        await finish?.();
        // Not awaited: the page is complete, whether or not the client reads it.
        if (held !== "") void write(held);
      } catch (error) {
        if (!hasBegun) throw error;
        if (!signal.aborted) this.log(exchange, error);
        // A server may show this error to the client, so it says nothing of the cause.
        throw new Error("The page failed after its first bytes were sent.");
      }
    }, request.signal).getReader();
    const first = await reader.read();
    return first.done ? null : resumed(first.value, reader);
  }
}
