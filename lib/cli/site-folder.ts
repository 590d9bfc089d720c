import { existsSync, statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { messageOf, XmlError } from "../base/errors.ts";
import { isWithin } from "../input/fence.ts";
import type { EngineOptions } from "../pages/engine-options.ts";
import { terminalLogger } from "./terminal.ts";

const CONFIG = "WEB-INF/pulltag.config.mjs";

/** The engine options for a folder, including the default export of its config file. */
export async function siteOptions(folder: string): Promise<EngineOptions & { root: string }> {
  const root = resolve(folder);
  if (!statSync(root, { throwIfNoEntry: false })?.isDirectory())
    throw new XmlError("NOT_FOUND", "There is no such folder.", { source: folder });
  const source = join(folder, CONFIG);
  if (!existsSync(source)) return { root, logger: terminalLogger };
  const { default: options } = await import(pathToFileURL(source).href).catch((error) => {
    throw new XmlError("BAD_PAGE", `The config file cannot be loaded: ${messageOf(error)}`, { source }, error);
  });
  if (typeof options !== "object" || options === null)
    throw new XmlError("BAD_PAGE", "The config file must have an object of Engine options as its default export.", {
      source,
    });
  return { logger: terminalLogger, ...options, root: resolve(root, options.root ?? ".") };
}

/**
 * The nearest ancestor folder that contains WEB-INF. Otherwise the current folder if it contains the page, or else the
 * page's own folder.
 */
function rootAbove(page: string): string {
  for (let folder = dirname(page); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, "WEB-INF"))) return folder;
  }
  return isWithin(process.cwd(), page) ? process.cwd() : dirname(page);
}

/** Compiles a page whose path is relative to the current folder or to `root`. */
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
