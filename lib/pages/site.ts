import { XmlError } from "../base/errors.ts";
import { defaultLogger, type Logger } from "../base/logger.ts";
import { Fence } from "../input/fence.ts";
import { FENCE, RESOURCES } from "../tools/tool-source.ts";
import { Toolbox, type ToolContext } from "../tools/toolbox.ts";
import { XmlTool } from "../tools/xml-tool.ts";
import type { CompiledPage } from "./compiler.ts";
import { checkEngineOptions, type EngineOptions } from "./engine-options.ts";
import { FileNames } from "./file-names.ts";
import { fileLoader, openResource, textLoaders } from "./loaders.ts";
import { PageCache } from "./page-cache.ts";
import { UrlCache } from "./url-cache/url-cache.ts";

/** What all renders of one engine share. */
export class Site {
  readonly logger: Logger;
  readonly fence: Fence;
  readonly pages: PageCache;
  readonly fileNames: FileNames;
  readonly toolbox: Toolbox;
  /** The tool that records are navigated with. */
  readonly navigator: XmlTool;

  constructor(readonly options: EngineOptions) {
    checkEngineOptions(options);
    const { root, loaders, logger = defaultLogger, tools, taglibs = [], allowHosts, timeout = 30_000 } = options;
    this.logger = logger;
    const cache = options.cache && new UrlCache(options.cache, logger);
    this.fence = new Fence(root, allowHosts, timeout, { fetch: options.fetch, cache });
    const pageLoaders = loaders ? textLoaders(loaders) : root === undefined ? [] : [fileLoader(root)];
    this.pages = new PageCache(pageLoaders, taglibs, logger);
    this.fileNames = new FileNames(this.fence, (name) => this.pages.isSource(name));
    const resources = loaders && { [RESOURCES]: (name: string) => openResource(loaders, name) };
    this.toolbox = new Toolbox(tools, { logger, properties: { [FENCE]: this.fence, ...resources } });
    this.navigator = new XmlTool({ log: logger });
  }

  async require(name: string): Promise<CompiledPage> {
    const page = await this.pages.get(name);
    if (page) return page;
    const hint =
      this.options.root === undefined && !this.options.loaders
        ? "Give the Engine a root or loaders."
        : "Check its name.";
    throw new XmlError("NOT_FOUND", `No loader has the page "${name}". ${hint}`);
  }

  /** What a page and everything it imports require before the first byte is sent. */
  async needsOf(
    page: CompiledPage,
    context: ToolContext,
  ): Promise<{ session: boolean; forms: boolean; held: boolean }> {
    const all = new Map([[page.name, page]]);
    for (const { imports } of all.values()) {
      for (const name of imports) {
        const imported = all.get(name) ?? (await this.pages.get(name));
        if (imported) all.set(name, imported);
      }
    }
    const pages = [...all.values()];
    const keys = pages.flatMap(({ names, importsAnything }) => (importsAnything ? this.toolbox.keys() : [...names]));
    return {
      session: keys.some((key) => this.toolbox.usesSession(key, context)),
      forms: pages.some(({ usesForms }) => usesForms),
      held: pages.some(({ holdsResponse }) => holdsResponse),
    };
  }
}
