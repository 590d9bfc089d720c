import { messageOf } from "../../base/errors.ts";
import { Output } from "../../render/output.ts";
import { runOn, type Variables } from "../../render/render.ts";
import { StreamSink, sinkClosed } from "../../render/sink.ts";
import { HELD_RESPONSE_LENGTH } from "../../tags/core/response.ts";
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

  /**
   * Resolves to a stream at the first chunk, so that an earlier error can still change the status. A page that ends
   * before anything is sent resolves to its text.
   */
  private stream(
    page: CompiledPage,
    visit: Visit,
    exchange: Exchange,
    heldLength: number,
    save?: () => Promise<void>,
  ): Promise<ReadableStream | string | null> {
    const { request, variables } = exchange;
    return new Promise((resolve, reject) => {
      const sink = new StreamSink();
      const output = new Output((text) => {
        resolve(sink.readable);
        return sink.write(text);
      }, heldLength);
      let isCancelled = false;
      sink.onCancel = (reason) => {
        isCancelled = true;
        output.cancel(reason);
      };
      const workAndDeliver = async (): Promise<void> => {
        let isComplete = false;
        try {
          await pageWork(page, visit, variables)(output);
          isComplete = visit.location === undefined;
        } finally {
          // After an error or a redirect, the text is sent only if the response has begun.
          if (isComplete || output.hasSent) await output.finish();
        }
      };
      const run = async (): Promise<void> => {
        await runOn(output, workAndDeliver, request.signal).finally(() => output.cancel(sinkClosed()));
        await save?.();
        if (output.hasSent) sink.controller.close();
        else resolve(output.batch || null);
      };
      run().catch((error) => {
        if (!output.hasSent) return reject(error);
        if (isCancelled) return;
        if (!request.signal.aborted) this.log(exchange, error);
        // A server may show this error to the client, so it says nothing of the cause.
        const failure = new Error("The page failed after its first bytes were sent.");
        setTimeout(() => sink.controller.error(failure), ABORT_DELAY_MILLISECONDS);
      });
    });
  }
}
