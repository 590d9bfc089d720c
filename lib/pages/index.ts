export type { Logger } from "../base/logger.ts";
export { defineTag, defineTagLibrary } from "../render/define-tag.ts";
export { Engine } from "./engine.ts";
export type { EngineOptions, SessionStore } from "./engine-options.ts";
export { fileLoader, type Loader, memoryLoader } from "./loaders.ts";
export type { Template } from "./template.ts";
