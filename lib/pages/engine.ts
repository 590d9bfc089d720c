import { type OptionNames, warnOfMisspelledOptions } from "../base/misspelled-options.ts";
import type { Variables } from "../render/render.ts";
import type { EngineOptions } from "./engine-options.ts";
import type { ParsedForm } from "./http/form-body.ts";
import { Handler } from "./http/handler.ts";
import { nodeListener } from "./http/node.ts";
import { Refusal } from "./http/status.ts";
import { pageName } from "./page-names.ts";
import { Site } from "./site.ts";
import { Template } from "./template.ts";

/** Options for `engine.fetch`. */
export interface FetchOptions {
  /** Page variables for this request. */
  variables?: Variables;
  /** The parsed form, if your framework has already read the request body. */
  form?: ParsedForm;
  /** The page to render, such as `"news/index.jsp"`, regardless of the URL. */
  page?: string;
}

const FETCH_OPTIONS: OptionNames<FetchOptions> = { variables: true, form: true, page: true };

/**
 * Loads, compiles and serves tag pages.
 *
 * @example
 * const engine = new Engine({ root: "site" });
 * app.use(engine.middleware());
 */
export class Engine {
  readonly #site: Site;
  readonly #handler: Handler;

  /** Creates an engine. Throws if an option is unknown. */
  constructor(options: EngineOptions = {}) {
    this.#site = new Site(options);
    this.#handler = new Handler(this.#site);
    this.fetch = this.fetch.bind(this);
  }

  /**
   * Compiles a page, or returns it from the cache if neither it nor an include has changed.
   *
   * @example
   * const template = await engine.getTemplate("books.jsp");
   * const text = await template.renderToString({ title: "Books" });
   */
  async getTemplate(name: string): Promise<Template> {
    return new Template(this.#site, await this.#site.require(pageName(name)));
  }

  /** Renders a string as a page. The string is executed as code, so never pass user input. */
  async evaluate(text: string, variables?: Variables): Promise<string> {
    return new Template(this.#site, await this.#site.pages.compile("evaluate", text)).renderToString(variables);
  }

  /**
   * Handles a Fetch API request by streaming the page that its path (or `options.page`) names. The method is bound, so
   * it can be passed as a callback.
   */
  async fetch(request: Request, options?: FetchOptions): Promise<Response> {
    warnOfMisspelledOptions(options, FETCH_OPTIONS, (warning) => this.#site.logger.warn(warning.message, warning));
    const { pathname } = new URL(request.url);
    const response = await this.#handler.handle({
      request,
      pathname,
      variables: options?.variables,
      form: options?.form,
      page: options?.page,
    });
    return response ?? new Refusal(404).toResponse();
  }

  /**
   * Returns a request listener for node:http that also works as Express middleware. `res.locals` become page variables.
   */
  middleware(): (request: object, response: object, next?: () => void) => Promise<void> {
    return nodeListener((exchange) => this.#handler.handle(exchange));
  }
}
