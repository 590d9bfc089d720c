import type { XmlError } from "../base/errors.ts";
import { runInto, runToString, type Variables, type Work } from "../render/render.ts";
import type { Sink } from "../render/sink.ts";
import type { CompiledPage } from "./compiler.ts";
import { pageWork, runForm } from "./run.ts";
import type { Site } from "./site.ts";
import { Visit } from "./visit.ts";

/** A compiled page, returned by `engine.getTemplate`. It can be rendered any number of times, even concurrently. */
export class Template {
  /** The page's name relative to the root, such as `"news/index.jsp"`. */
  readonly name: string;
  /** The content type from the page directive, always with a UTF-8 charset. Default `text/html; charset=utf-8`. */
  readonly contentType: string;
  readonly #site: Site;
  readonly #page: CompiledPage;

  /** @internal */
  constructor(site: Site, page: CompiledPage) {
    this.name = page.name;
    this.contentType = page.contentType;
    this.#site = site;
    this.#page = page;
  }

  /** @internal Constructs that compile, but are probably mistakes. */
  get warnings(): readonly XmlError[] {
    return this.#page.warnings;
  }

  /**
   * Renders the page into a sink, such as a writable stream. The sink is not closed.
   *
   * @example
   * await template.merge({ title: "Books" }, process.stdout);
   */
  async merge(variables: Variables | undefined, sink: Sink): Promise<void> {
    return runInto(sink, await this.#work(variables));
  }

  /** Renders the page and resolves to its complete output. */
  async renderToString(variables?: Variables): Promise<string> {
    return runToString(await this.#work(variables));
  }

  async #work(variables: Variables | undefined): Promise<Work> {
    const visit = new Visit(this.#site, { path: `/${this.name}` });
    if (!(await this.#site.needsOf(this.#page, visit.context)).forms) return pageWork(this.#page, visit, variables);
    return async (output) => {
      output.text += (await runForm(this.#page, visit, variables)).text;
    };
  }
}
