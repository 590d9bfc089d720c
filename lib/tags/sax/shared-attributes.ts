// Attributes that several files share. The public tags name these constants in their types (`Tag<typeof …>`), because
// TypeScript drops the doc comments of attributes that it infers from another file.
import { MODES, type ReaderOptions, type XmlSource } from "../../input/options.ts";
import type { Fields } from "../../records/field-types.ts";
import type { Typed } from "../../render/tag-types.ts";
import type { XmlElement } from "../../tree/element.ts";
import { ESCAPE_ATTRIBUTE } from "../escape-attribute.ts";

type Option<Name extends keyof ReaderOptions, Type> = { type: Type; description: string } & Typed<ReaderOptions[Name]>;

export const SOURCE_ATTRIBUTES = {
  /** The XML source: a file path, a URL or an XmlElement. Code can also pass any other source that XmlReader accepts. */
  xmlData: {
    type: "any",
    traced: true,
    description:
      "The XML source: a file path, a URL or an XmlElement. Code can also pass any other source that XmlReader accepts.",
  } as {
    type: "any";
  } & Typed<XmlSource | XmlElement>,
  /** The XML as a string. Use either this or xmlData. */
  xmlString: { description: "The XML as a string. Use either this or xmlData." },
  /** If true, the external DTD is not read. */
  ignoreDTD: { type: "boolean", description: "If true, the external DTD is not read." },
} as const;

export const READER_ATTRIBUTES = {
  /** The parsing mode, which determines how malformed input is handled. */
  mode: { values: MODES, description: "The parsing mode, which determines how malformed input is handled." },
  /** Overrides the detected encoding. */
  encoding: { description: "Overrides the detected encoding." },
  /** The file to read from an archive. With an Engine, gzip is the only supported compression format. */
  member: {
    description: "The file to read from an archive. With an Engine, gzip is the only supported compression format.",
  },
  /** If false, namespaces are not processed. */
  xmlns: { type: "boolean", description: "If false, namespaces are not processed." },
  /** If false, the fast path is disabled and saxes parses every node. */
  fastPath: { type: "boolean", description: "If false, the fast path is disabled and saxes parses every node." },
  /** For a string or stream, the location against which a relative DTD is resolved. */
  baseUrl: {
    type: "any",
    traced: true,
    description: "For a string or stream, the location against which a relative DTD is resolved.",
  } as Option<"baseUrl", "any">,
  /** Maps the prefixes that are used in paths to namespace URIs. */
  namespaces: { type: "any", description: "Maps the prefixes that are used in paths to namespace URIs." } as Option<
    "namespaces",
    "any"
  >,
  /** Values for variables in paths. */
  variables: { type: "any", description: "Values for variables in paths." } as Option<"variables", "any">,
  /** Overrides the reader's limits. */
  limits: { type: "any", description: "Overrides the reader's limits." } as Option<"limits", "any">,
  /** An AbortSignal that cancels the read. */
  signal: { type: "any", description: "An AbortSignal that cancels the read." } as Option<"signal", "any">,
  /** Called with each warning. */
  onWarning: { type: "callback", description: "Called with each warning." } as Option<"onWarning", "callback">,
  /** Called after each chunk of input, to report progress. */
  onProgress: { type: "callback", description: "Called after each chunk of input, to report progress." } as Option<
    "onProgress",
    "callback"
  >,
  /** Called to supply the content of an external entity. */
  resolveEntity: { type: "callback", description: "Called to supply the content of an external entity." } as Option<
    "resolveEntity",
    "callback"
  >,
  /**
   * The name of a variable that receives an error in the source, or null. If set, such an error ends only this tag.
   */
  errorId: {
    variable: true,
    literal: true,
    description:
      "The name of a variable that receives an error in the source, or null. If set, such an error ends only this tag.",
  },
} as const;

/** The attributes of every tag that prints something of the current node. */
export const OUTPUT_ATTRIBUTES = {
  /** The name of a page variable in which to store the result instead of printing it. */
  id: {
    variable: true,
    literal: true,
    description: "The name of a page variable in which to store the result instead of printing it.",
  },
  /** How to escape the value. By default, this depends on its context in the output. */
  escape: ESCAPE_ATTRIBUTE,
} as const;

export const FIELDS_ATTRIBUTE = {
  type: "any",
  description: "The values to read from each element, as in records(). With fields, id names the row of values.",
} as { type: "any" } & Typed<Fields>;

export const MATCH_ATTRIBUTES = {
  /** A path that selects the elements to which the rule applies. */
  select: {
    type: "path",
    required: true,
    literal: true,
    description: "A path that selects the elements to which the rule applies.",
  },
  /** The values to read from each element, as in `records`. A function in the body then gets them as a typed row. */
  fields: FIELDS_ATTRIBUTE,
  /** The name of a variable that receives the row or, without fields, the element, which is then kept in memory. */
  id: {
    variable: true,
    literal: true,
    description:
      "The name of a variable that receives the row or, without fields, the element, which is then kept in memory.",
  },
} as const;
