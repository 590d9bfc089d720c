import { LRUCache } from "lru-cache";
import type { Logger } from "../base/logger.ts";
import { OutsideRootError } from "../input/fence.ts";
import type { TagLibrary } from "../render/tag-types.ts";
import { type CompiledPage, compilePage } from "./compiler.ts";
import type { Loader } from "./loaders.ts";
import { isPageSource } from "./page-names.ts";

const MAX_PAGES = 500;

/**
 * A loader's `lastModified` value when a page was compiled. Loaders that lacked the page count too, as one may have it
 * later.
 */
interface Stamp {
  loader: Loader;
  name: string;
  modified: unknown;
}

async function modifiedOf(loader: Loader, name: string): Promise<unknown> {
  const modified = await loader.lastModified?.(name);
  return modified instanceof Date ? modified.getTime() : modified;
}

/** Loads pages through a chain of loaders, and keeps them compiled until they or their includes change. */
export class PageCache {
  private readonly pages = new LRUCache<string, { page: CompiledPage; stamps: Stamp[] }>({ max: MAX_PAGES });
  /** The lowercase names of compiled pages and includes that do not have a page extension. */
  private readonly otherSources = new Set<string>();
  private readonly compiling = new Map<string, Promise<CompiledPage | null>>();

  constructor(
    private readonly loaders: readonly Loader[],
    private readonly libraries: readonly TagLibrary[],
    private readonly logger: Logger,
  ) {}

  async get(name: string): Promise<CompiledPage | null> {
    const known = this.pages.get(name);
    if (known && (await this.isFresh(known.stamps))) return known.page;
    const page = this.compiling.get(name) ?? this.loadAndCompile(name).finally(() => this.compiling.delete(name));
    this.compiling.set(name, page);
    return page;
  }

  /** Compiles text that no loader has. */
  compile(name: string, text: string, stamps: Stamp[] = []): Promise<CompiledPage> {
    return compilePage(name, text, this.libraries, (include) => this.loadSource(include, stamps));
  }

  isSource(name: string): boolean {
    return isPageSource(name) || this.otherSources.has(name.toLowerCase());
  }

  /**
   * Like `get`, but a link that leads outside the root counts as not found. Including such a link is still an error.
   */
  async find(name: string): Promise<CompiledPage | null> {
    try {
      return await this.get(name);
    } catch (error) {
      if (error instanceof OutsideRootError && error.fileName === name) return null;
      throw error;
    }
  }

  async load(name: string, stamps: Stamp[] = []): Promise<string | null> {
    for (const loader of this.loaders) {
      // The stamp is taken first, so that a change during the load shows at the next request.
      stamps.push({ loader, name, modified: await modifiedOf(loader, name) });
      const text = await loader.load(name);
      if (text !== null && text !== undefined) return text;
    }
    return null;
  }

  private async loadSource(name: string, stamps: Stamp[]): Promise<string | null> {
    const text = await this.load(name, stamps);
    if (text !== null && !isPageSource(name)) this.otherSources.add(name.toLowerCase());
    return text;
  }

  private async isFresh(stamps: Stamp[]): Promise<boolean> {
    for (const { loader, name, modified } of stamps)
      if (!Object.is(await modifiedOf(loader, name), modified)) return false;
    return true;
  }

  private async loadAndCompile(name: string): Promise<CompiledPage | null> {
    const stamps: Stamp[] = [];
    this.pages.delete(name);
    const text = await this.loadSource(name, stamps);
    if (text === null) return null;
    const page = await this.compile(name, text, stamps);
    this.pages.set(name, { page, stamps });
    this.logger.debug(`Compiled ${name}`);
    return page;
  }
}
