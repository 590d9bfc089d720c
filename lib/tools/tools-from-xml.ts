import { XmlError } from "../base/errors.ts";
import { suggest } from "../base/nearest.ts";
import type { XmlSource } from "../input/options.ts";
import { Parser } from "../parse/parser.ts";
import { loadDocument } from "../tree/document.ts";
import type { XmlElement } from "../tree/element.ts";
import type { Properties } from "./safe-config.ts";
import type { ToolClass, ToolEntry, ToolScope } from "./toolbox.ts";
import { XmlSearchTool } from "./xml-search-tool.ts";
import { XmlTool } from "./xml-tool.ts";

const CONVERSIONS: Record<string, (text: string) => unknown> = {
  number: Number,
  boolean: (text) => text === "true",
  list: (text) => text.split(",").map((item) => item.trim()),
};

/** An element's attributes, except the reserved ones, and its `<property>` children. */
function propertiesOf(element: XmlElement, reserved: string[]): Properties {
  const attributes = Object.entries(element.attributes).filter(
    ([name]) => !reserved.includes(name) && !/^(xmlns|xsi:)/.test(name),
  );
  const children = element.findAll("property").map((property) => {
    const type = property.attr("type") ?? "";
    const text = property.attr("value") ?? property.text;
    return [property.attr("name"), Object.hasOwn(CONVERSIONS, type) ? CONVERSIONS[type](text) : text];
  });
  return Object.fromEntries([...attributes, ...children]);
}

/**
 * Reads a Velocity Tools configuration (`<tools><toolbox scope><tool class key …/>`) from text, bytes or a local file.
 * Each class is looked up in `classes` by the last part of its name. `XmlTool` and `XmlSearchTool` need not be listed.
 *
 * @example
 * const engine = new Engine({ root: "site", tools: toolsFromXml("site/WEB-INF/tools.xml", [BookSearch]) });
 */
export function toolsFromXml(
  source: XmlSource,
  classes: readonly ToolClass[] | Readonly<Record<string, ToolClass>> = [],
): ToolEntry[] {
  const given = Array.isArray(classes) ? classes.map((tool) => [tool.name, tool] as const) : Object.entries(classes);
  const known = new Map<string, ToolClass>([["XmlTool", XmlTool], ["XmlSearchTool", XmlSearchTool], ...given]);
  const parser = new Parser(source);
  const [root] = loadDocument(parser);
  const refuse = (reason: string): XmlError => new XmlError("BAD_CALL", reason, { source: parser.document.sourceName });
  const childrenOf = (parent: XmlElement, wanted: string): XmlElement[] => {
    const stray = parent.children.find(({ name }) => name !== wanted && name !== "property");
    if (stray)
      throw refuse(
        `<${stray.name}> is not supported inside <${parent.name}>, which may only contain <${wanted}> and <property>.`,
      );
    return parent.findAll(wanted);
  };
  if (root.name !== "tools") throw refuse(`The root element must be <tools>, not <${root.name}>.`);
  return childrenOf(root, "toolbox").flatMap((toolbox) =>
    childrenOf(toolbox, "tool").map((element) => {
      const written = element.attr("class") ?? "";
      const name = written.replace(/.*[.$]/, "");
      const tool = known.get(written) ?? known.get(name);
      if (!tool) throw refuse(`The class "${written}" was not passed to toolsFromXml. ${suggest(name, known.keys())}`);
      const { key, restrictTo } = element.attributes;
      const own = propertiesOf(element, ["class", "key", "restrictTo"]);
      const properties = { ...propertiesOf(root, []), ...propertiesOf(toolbox, ["scope"]), ...own };
      return { tool, key, scope: (toolbox.attr("scope") ?? "request") as ToolScope, restrictTo, properties };
    }),
  );
}
