import { describe, type Explanation, type NameSetting } from "./explanation.ts";

/** Says what kind of fault an {@link XmlError} is. A code never changes its meaning; docs/input.md has the table. */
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

/** Where a fault lies. */
export interface Place {
  source?: string;
  line?: number;
  column?: number;
  excerpt?: string;
}

const BRAND = Symbol.for("pulltag.XmlError");

/** Every fault in the input or in a call, and every warning. */
export class XmlError extends Error {
  override name = "XmlError";
  readonly code: XmlErrorCode;
  /** The cause and the way out, without the place. */
  readonly reason: string;
  /** The name of the file, URL or page, or `""`. */
  readonly source: string;
  /** Counted from 1; 0 where the fault has no place in a text. */
  readonly line: number;
  /** Counted from 1, in UTF-16 units; 0 where the fault has no place in a text. */
  readonly column: number;
  /** The text around the fault with a caret under it, or `""`. */
  readonly excerpt: string;
  readonly #explanation: Explanation | undefined;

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

  /** @internal The command holds a copy of this class, and must know the errors of the other one. */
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

  /** @internal `reason` as data. Every error whose remedy is an option has it. */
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

/** @internal An error's reason for someone who has other names for the options, or by default, none. */
export function reasonFor({ explanation, reason }: XmlError, nameSetting: NameSetting = () => undefined): string {
  return explanation ? describe(explanation, nameSetting) : reason;
}

/** @internal The same error in another place, with `lead` before its problem. */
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
