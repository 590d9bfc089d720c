import type { Logger } from "../base/logger.ts";
import type { Chunks } from "../input/chunks.ts";
import type { Fence } from "../input/fence.ts";
import type { ReaderOptions } from "../input/options.ts";
import { node } from "../input/platform.ts";
import { parseLocation } from "../input/source.ts";
import type { ValueParser } from "./value-parser.ts";

/** The property through which an `Engine` passes its file and host restrictions to the built-in tools. */
export const FENCE = "pulltag.fence";

/** The property under which an `Engine` that has `loaders` passes a `ResourceFinder` to the built-in tools. */
export const RESOURCES = "pulltag.resources";

/** Opens a resource from the first loader that has it, or resolves to `null`. */
export type ResourceFinder = (name: string) => Promise<Chunks | null>;

export const fenceOf = (values: ValueParser): Fence | undefined => (values.get(FENCE) as Fence | null) ?? undefined;

/** The reader options among a tool's properties. */
export function readerOptionsOf(values: ValueParser, log: Logger): ReaderOptions {
  const given = <Name extends keyof ReaderOptions>(name: Name): ReaderOptions[Name] =>
    (values.get(name) ?? undefined) as ReaderOptions[Name];
  return {
    mode: given("mode"),
    encoding: given("encoding"),
    limits: given("limits"),
    namespaces: given("namespaces"),
    variables: given("variables"),
    resolveEntity: given("resolveEntity"),
    ignoreDTD: values.getBoolean("ignoreDTD", false),
    xmlns: values.getBoolean("xmlns", true),
    fastPath: values.getBoolean("fastPath") ?? undefined,
    onWarning: (warning) => log.warn(warning.message, warning),
  };
}

/**
 * A location from the application's configuration. It is trusted, but a relative path is resolved against the engine's
 * root.
 */
export function configuredLocation(given: unknown, fence: Fence | undefined): string | URL {
  const location = parseLocation(given instanceof URL ? given : String(given));
  return typeof location === "string" && fence?.root !== undefined
    ? node("path").resolve(fence.root, location)
    : location;
}
