import type { XmlError } from "../base/errors.ts";
import { ignore } from "../base/maybe-promise.ts";
import { editError } from "../edit/document.ts";
import type { Fence } from "../input/fence.ts";
import { readWhole } from "../input/read-whole.ts";
import type { Origin } from "../render/tag-site.ts";
import type { Form } from "../tags/fp/form.ts";
import type { Imported, ResponseHead } from "../tags/host.ts";
import { atTag } from "../tags/origin.ts";
import { type Traced, Tracer } from "../tags/tracer.ts";
import type { ToolContext } from "../tools/toolbox.ts";
import { XmlTool } from "../tools/xml-tool.ts";
import type { XmlElement } from "../tree/element.ts";
import { type Failure, pageContextOf } from "./error-page.ts";
import type { ExpressionHost } from "./expression/compile.ts";
import { splitQuery } from "./import-query.ts";
import { isPageSource, pageName } from "./page-names.ts";
import { type ParameterSources, Parameters } from "./parameters.ts";
import type { Site } from "./site.ts";

/**
 * The state of one render in an engine: the names that its expressions can use, and the resources that its tags can
 * access.
 */
export class Visit implements ExpressionHost {
  form: Form | undefined = undefined;
  readonly request: Request | undefined;
  readonly fence: Fence;
  readonly tracer = new Tracer();
  readonly openPages: string[] = [];
  response: ResponseHead = { headers: new Headers() };
  /** Where the page has sent the client, if it ended with a redirect. */
  location: string | undefined = undefined;
  private readonly implicit = new Map<string, unknown>();
  private parameters!: Parameters;
  private readonly reported = new Set<string>();

  constructor(
    readonly site: Site,
    readonly context: ToolContext,
    sources: ParameterSources = {},
  ) {
    this.request = context.request;
    this.fence = site.fence;
    this.useParameters(new Parameters(sources, (message, isLost) => this.reportField(message, isLost)));
    const header = {
      get: (name: unknown) => (/^[\w-]+$/.test(String(name)) ? this.request?.headers.get(String(name)) : null),
    };
    this.implicit.set("header", header);
  }

  /** Returns a function that restores the earlier parameters. */
  private useParameters(parameters: Parameters): () => void {
    const earlier = this.parameters;
    this.parameters = parameters;
    this.implicit.set("param", parameters.first).set("paramValues", parameters.every);
    return () => void this.useParameters(earlier);
  }

  addParameters(added: [string, string][]): () => void {
    return added.length === 0 ? ignore : this.useParameters(this.parameters.withAdded(added));
  }

  preferQuery(): () => void {
    return this.useParameters(this.parameters.withQueryFirst());
  }

  /** Prepares for an error page. An error may quote the request, so `pageContext` counts as request data. */
  setFailure(failure: Failure): void {
    this.addParameters(failure.errorPage.parameters);
    this.implicit.set("pageContext", pageContextOf(failure, this.request));
  }

  /** Resets the state of an earlier run, because a page with a form may have to restart. */
  begin(pageName: string): void {
    this.openPages.splice(0, this.openPages.length, pageName);
    this.response = { headers: new Headers() };
    this.location = undefined;
  }

  savepoint(): (offset: number) => Promise<void> {
    const { status } = this.response;
    const headers = new Headers(this.response.headers);
    const rollBack = this.form?.savepoint();
    return async (offset) => {
      Object.assign(this.response, { status, headers });
      await rollBack?.(offset);
    };
  }

  warn(warning: XmlError): void {
    this.site.logger.warn(warning.message, warning);
  }

  lookup(name: string): unknown {
    if (name === "fp" && this.form) return { errors: this.form.errors };
    return this.implicit.get(name) ?? this.site.toolbox.get(name, this.context);
  }

  isRequestData(name: string): boolean {
    return this.implicit.has(name);
  }

  conflictingField(isUsed: (value: string) => boolean): string | undefined {
    return this.parameters.conflict(isUsed);
  }

  catchesExceptions(error: XmlError, tool: unknown, key: string | undefined): boolean {
    const isCaught = this.site.toolbox.catchesExceptions(tool, key, this.context);
    if (isCaught) this.site.logger.error(error.message, error);
    return isCaught;
  }

  navigate(element: XmlElement): object {
    return XmlTool.around(element, this.site.navigator);
  }

  checkName(name: Traced, folder: string): void {
    this.site.fileNames.check(name, folder);
  }

  writeAccessError(path: string, name: string): XmlError | undefined {
    return this.site.fileNames.writeAccessError(path, name);
  }

  private async exists(name: string, origin: Origin): Promise<boolean> {
    try {
      this.fence.file(name, origin.folder);
      return true;
    } catch {
      return (await this.site.pages.load(atTag(origin, () => pageName(name, origin.folder)))) !== null;
    }
  }

  async import(whole: Traced, origin: Origin, encoding: string | undefined, signal: AbortSignal): Promise<Imported> {
    const query = splitQuery(whole);
    const isFileName = !query || (query.mayBeFileName && (await this.exists(String(whole), origin)));
    const { path: traced, parameters } = isFileName ? { path: whole, parameters: [] } : query;
    const url = String(traced);
    const isRemote = URL.canParse(url);
    const name = isRemote ? url : atTag(origin, () => pageName(url, origin.folder));
    const isPage = !isRemote && isPageSource(name);
    atTag(origin, () => this.site.fileNames.check(traced, origin.folder, isPage ? "render" : "read"));
    if (isPage) return { name, fragment: (await this.site.require(name)).asPart, parameters };
    const loaded = isRemote || encoding !== undefined ? null : await this.site.pages.load(name);
    if (loaded !== null) return loaded;
    // A page with forms is rendered into memory, so its output is never canceled. Only a POST request must run to
    // completion.
    const left = this.request && this.form?.isPost === false ? [this.request.signal] : [];
    return readWhole(
      atTag(origin, () => this.fence.open(url, origin.folder)),
      encoding,
      [signal, ...left],
    );
  }

  /** A form must not save a lost field as empty. Elsewhere a warning is enough. */
  private reportField(message: string, isLost: boolean): void {
    const { form } = this;
    if (isLost && form?.isPost) {
      if (!form.errors.some((error) => error.message === message)) form.flag(editError(message));
    } else if (!this.reported.has(message)) {
      this.reported.add(message);
      this.site.logger.warn(`${this.openPages[0]}: ${message}`);
    }
  }
}
