import type { XmlError } from "../base/errors.ts";
import { runInto, runToString, type Variables, type Work } from "../render/render.ts";
import type { Sink } from "../render/sink.ts";
import type { CompiledPage } from "./compiler.ts";
import { pageWork, runForm } from "./run.ts";
import type { Site } from "./site.ts";
import { Visit } from "./visit.ts";

/** A compiled page. It can be rendered any number of times, concurrently too. */
export class Template {
  readonly name: string;
  /** From the page's directive; `text/html` by default. */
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

  /** @internal What compiles, but is probably a mistake. */
  get warnings(): readonly XmlError[] {
    return this.#page.warnings;
  }

  /** Renders into a sink, which stays open. */
  async merge(variables: Variables | undefined, sink: Sink): Promise<void> {
    return runInto(sink, await this.#work(variables));
  }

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
