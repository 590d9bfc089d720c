export type { Logger } from "../base/logger.ts";
export { FormatConfig, LocaleConfig, SafeConfig } from "./safe-config.ts";
export { AbstractSearchTool, type StoredResults } from "./search-tool.ts";
export { InvalidScopeError, Toolbox, type ToolClass, type ToolContext, type ToolEntry } from "./toolbox.ts";
export { toolsFromXml } from "./tools-from-xml.ts";
export { ValueParser } from "./value-parser.ts";
export { adaptVelocity } from "./velocity.ts";
export { XmlSearchTool } from "./xml-search-tool.ts";
export { XmlTool } from "./xml-tool.ts";
