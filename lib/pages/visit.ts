import { XmlError } from "../base/errors.ts";
import { DEFAULT_LIMITS, excessOf } from "../base/limits.ts";
import { dictionary } from "../base/strings.ts";
import type { Chunks } from "../input/chunks.ts";
import { decodeWhole } from "../input/external.ts";
import type { Fence } from "../input/fence.ts";
import type { Host, Imported } from "../render/host.ts";
import type { Origin } from "../render/tag-site.ts";
import type { Form } from "../tags/fp/form.ts";
import { atTag } from "../tags/origin.ts";
import type { ToolContext } from "../tools/toolbox.ts";
import { XmlTool } from "../tools/xml-tool.ts";
import type { XmlElement } from "../tree/element.ts";
import { isPageSource, pageName } from "./page-names.ts";
import type { Site } from "./site.ts";

async function readWhole(chunks: Chunks, override: string | undefined): Promise<string> {
  const parts: Uint8Array<ArrayBuffer>[] = [];
  try {
    for (let size = 0, chunk = await chunks.next(); chunk !== null; chunk = await chunks.next()) {
      size += chunk.length;
      if (size > DEFAULT_LIMITS.token)
        throw new XmlError("LIMIT", excessOf("token", DEFAULT_LIMITS), { source: chunks.name });
      parts.push(Uint8Array.from(chunk as Uint8Array));
    }
  } finally {
    chunks.close();
  }
  const bytes = new Uint8Array(await new Blob(parts).arrayBuffer());
  return decodeWhole(bytes, { name: chunks.name, charset: chunks.charset, override }).text;
}

/** One render under an engine: what its expressions can name, and what its tags can reach. */
export class Visit implements Host {
  form: Form | undefined = undefined;
  readonly request: Request | undefined;
  readonly fence: Fence;
  private readonly implicit = new Map<string, unknown>();

  /** `parameters` are those of the query and of a posted form. */
  constructor(
    readonly site: Site,
    readonly context: ToolContext,
    parameters: Iterable<[string, string]> = [],
  ) {
    this.request = context.request;
    this.fence = site.fence;
    const [first, every] = [dictionary<string>(), dictionary<string[]>()];
    for (const [name, value] of parameters) {
      first[name] ??= value;
      every[name] ??= [];
      every[name].push(value);
    }
    const header = {
      get: (name: unknown) => (/^[\w-]+$/.test(String(name)) ? this.request?.headers.get(String(name)) : null),
    };
    this.implicit.set("param", first).set("paramValues", every).set("header", header);
  }

  warn(warning: XmlError): void {
    this.site.logger.warn(warning.message);
  }

  lookup(name: string): unknown {
    if (name === "fp" && this.form) return { errors: this.form.errors };
    return this.implicit.get(name) ?? this.site.toolbox.get(name, this.context);
  }

  forgives(error: XmlError, tool: unknown, key: string | undefined): boolean {
    const isForgiven = this.site.toolbox.forgives(tool, key, this.context);
    if (isForgiven) this.site.logger.error(error.message);
    return isForgiven;
  }

  navigate(element: XmlElement): object {
    return XmlTool.around(element, this.site.navigator);
  }

  async import(url: string, origin: Origin, encoding: string | undefined): Promise<Imported> {
    const isRemote = URL.canParse(url);
    const name = isRemote ? url : atTag(origin, () => pageName(url, origin.folder));
    if (!isRemote && isPageSource(name)) return { name, fragment: (await this.site.require(name)).asPart };
    const loaded = isRemote || encoding !== undefined ? null : await this.site.pages.load(name);
    return (
      loaded ??
      readWhole(
        atTag(origin, () => this.fence.open(url, origin.folder)),
        encoding,
      )
    );
  }
}
