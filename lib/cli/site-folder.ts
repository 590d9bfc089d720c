import { existsSync, statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { messageOf, XmlError } from "../base/errors.ts";
import { isWithin } from "../input/fence.ts";
import type { EngineOptions } from "../pages/engine-options.ts";
import { terminalLogger } from "./terminal.ts";

const CONFIG = "WEB-INF/pulltag.config.mjs";

/** The engine's options for a folder, with what its config file exports as default. */
export async function siteOptions(folder: string): Promise<EngineOptions & { root: string }> {
  const root = resolve(folder);
  if (!statSync(root, { throwIfNoEntry: false })?.isDirectory())
    throw new XmlError("NOT_FOUND", "There is no such folder.", { source: folder });
  const source = join(folder, CONFIG);
  if (!existsSync(source)) return { root, logger: terminalLogger };
  const { default: options } = await import(pathToFileURL(source).href).catch((error) => {
    throw new XmlError("BAD_PAGE", `This cannot be loaded: ${messageOf(error)}`, { source }, error);
  });
  if (typeof options !== "object" || options === null)
    throw new XmlError("BAD_PAGE", "This must export the Engine's options as its default.", { source });
  return { logger: terminalLogger, ...options, root: resolve(root, options.root ?? ".") };
}

/** The nearest folder above a page that has a WEB-INF; else the current one if the page is in it; else its own. */
function rootAbove(page: string): string {
  for (let folder = dirname(page); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, "WEB-INF"))) return folder;
  }
  return isWithin(process.cwd(), page) ? process.cwd() : dirname(page);
}

/** Compiles a page that is named from the current folder, or from `root`. */
export async function templateAt(
  page: string,
  root: string | undefined,
): Promise<import("../pages/template.ts").Template> {
  const path =
    root === undefined || (existsSync(page) && isWithin(resolve(root), resolve(page)))
      ? resolve(page)
      : resolve(root, page);
  const options = await siteOptions(root ?? rootAbove(path));
  const { Engine } = await import("../pages/engine.ts");
  return new Engine(options).getTemplate(relative(options.root, path));
}
