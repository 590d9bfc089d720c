import { describe, type Explanation, type NameSetting } from "./explanation.ts";

/** Identifies the kind of an {@link XmlError}. A code never changes its meaning. docs/input.md lists them all. */
export type XmlErrorCode =
  | "BAD_CALL"
  | "ASYNC_SOURCE"
  | "NOT_FOUND"
  | "NOT_A_FILE"
  | "IO"
  | "HTTP_STATUS"
  | "TIMEOUT"
  | "FORBIDDEN"
  | "COMPRESSION"
  | "UNKNOWN_ENCODING"
  | "ENCODING_MISMATCH"
  | "BAD_BYTES"
  | "NO_ROOT"
  | "NOT_XML"
  | "TRUNCATED"
  | "SYNTAX"
  | "BAD_CHARACTER"
  | "BARE_AMPERSAND"
  | "BARE_LESS_THAN"
  | "BAD_DECLARATION"
  | "BAD_ATTRIBUTE"
  | "DUPLICATE_ATTRIBUTE"
  | "MISMATCHED_TAG"
  | "OUTSIDE_ROOT"
  | "NAMESPACE"
  | "UNDEFINED_ENTITY"
  | "BAD_ENTITY"
  | "BAD_DTD"
  | "DTD_UNREAD"
  | "LIMIT"
  | "BAD_PATH"
  | "NO_MATCH"
  | "BAD_VALUE"
  | "LATE_VALUE"
  | "MIXED_SHAPE"
  | "BAD_TAG"
  | "UNSAFE_CONTEXT"
  | "BAD_PAGE"
  | "EXPRESSION"
  | "INVALID_SCOPE"
  | "EDIT"
  | "LOCK"
  | "BAD_RANGE"
  | "ONE_THREAD"
  | "QUEUE";

/** The position of an error. */
export interface Place {
  /** The name of the file, URL or page. */
  source?: string;
  /** The line number, starting at 1. */
  line?: number;
  /** The column number, starting at 1. */
  column?: number;
  /** The text around the error, with a caret under it. */
  excerpt?: string;
}

const BRAND = Symbol.for("pulltag.XmlError");

/**
 * The class of every error in the input or in a call, and of every warning. Test `code` instead of `message`.
 *
 * @example
 * try {
 *   for (const item of records("feed.xml", "item")) console.log(item.text);
 * } catch (error) {
 *   if (!(error instanceof XmlError)) throw error;
 *   console.error(error.code, error.line, error.reason);
 * }
 */
export class XmlError extends Error {
  /** The name of the error class. */
  override name = "XmlError";
  /** The kind of error, such as `"NOT_FOUND"`. Unlike the message, it is stable across versions. */
  readonly code: XmlErrorCode;
  /** What is wrong and how to fix it: the message without the position and the excerpt. */
  readonly reason: string;
  /** The name of the file, URL or page, or `""`. */
  readonly source: string;
  /** The line number, starting at 1. It is 0 if the error has no position in a text. */
  readonly line: number;
  /** The column number in UTF-16 code units, starting at 1. It is 0 if the error has no position in a text. */
  readonly column: number;
  /** The text around the error with a caret under it, or `""`. */
  readonly excerpt: string;
  readonly #explanation: Explanation | undefined;

  /**
   * Creates an error whose message is `source:line:column: reason`, followed by the excerpt.
   *
   * @param code The kind of error.
   * @param reason What is wrong and how to fix it.
   * @param place The position of the error. Missing parts are left out of the message.
   * @param cause The underlying error, if there is one.
   */
  constructor(code: XmlErrorCode, reason: string, place?: Place, cause?: unknown);
  /** @internal */
  constructor(code: XmlErrorCode, reason: string | Explanation, place?: Place, cause?: unknown);
  constructor(code: XmlErrorCode, given: string | Explanation, place: Place = {}, cause?: unknown) {
    const reason = typeof given === "string" ? given : describe(given);
    const { source = "", line = 0, column = 0, excerpt = "" } = place;
    const where = [source, line, column].filter(Boolean).join(":");
    super(`${where && `${where}: `}${reason}${excerpt && `\n${excerpt}`}`, cause === undefined ? {} : { cause });
    this.code = code;
    this.reason = reason;
    this.source = source;
    this.line = line;
    this.column = column;
    this.excerpt = excerpt;
    this.#explanation = typeof given === "string" ? undefined : given;
  }

  /** @internal The command's bundle has its own copy of this class, and must recognize errors of the other copy. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: `this` may be a subclass
    const { prototype } = this;
    if (prototype === XmlError.prototype) return value instanceof Error && BRAND in value;
    return Object.prototype.isPrototypeOf.call(prototype, value as object);
  }

  /** @internal */
  get [BRAND](): true {
    return true;
  }

  /** @internal `reason` as structured data. It is set on every error that can be fixed by changing an option. */
  get explanation(): Explanation | undefined {
    return this.#explanation;
  }
}

/** @internal An error as data that can pass between threads and machines. */
export type PlainError = Pick<XmlError, "code" | "reason" | "source" | "line" | "column" | "excerpt" | "explanation">;

/** @internal */
export function toPlain({ code, reason, source, line, column, excerpt, explanation }: XmlError): PlainError {
  return { code, reason, source, line, column, excerpt, explanation };
}

/** @internal */
export function fromPlain(plain: PlainError): XmlError {
  return new XmlError(plain.code, plain.explanation ?? plain.reason, plain);
}

/** @internal An error's reason, with option names translated by `nameSetting`. By default, options are omitted. */
export function reasonFor({ explanation, reason }: XmlError, nameSetting: NameSetting = () => undefined): string {
  return explanation ? describe(explanation, nameSetting) : reason;
}

/** @internal A copy of the error at another position, with `lead` prepended to its problem. */
export function relocate({ code, explanation, reason, cause }: XmlError, place: Place, lead = ""): XmlError {
  const moved = explanation ? { ...explanation, problem: lead + explanation.problem } : lead + reason;
  return new XmlError(code, moved, place, cause);
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | null)?.code;
}
