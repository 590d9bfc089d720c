// A value is escaped for the context that the literal text gives it. Trusted text is known only at render time, and can
// change that context by leaving a tag open. The output is then followed until the two contexts agree again.
import { type Place, XmlError } from "../../base/errors.ts";
import { areCompatible, type Context, describeContext } from "../context.ts";
import { prefixesBoundIn, withUncertain } from "../declared.ts";
import type { PageState } from "../page.ts";
import { endOfAttribute, printTrusted, release } from "./attribute-parts.ts";
import { followMarkup } from "./follow.ts";

/** Returns the real context at the end of the output if it is not the expected one. */
function unexpectedContext({ output }: PageState, expected: Context): Context | undefined {
  const real = output.catchUp();
  if (real && !areCompatible(expected, real)) return real;
  output.followed = undefined;
}

function mayLeave(context: Context, text: string): boolean {
  if (context.kind === "attribute") return endOfAttribute(context, text) >= 0;
  return context.kind !== "text" || text.includes("<");
}

/** Prints trusted text in HTML or XML, and notes what it leaves open. */
export function printTrustedMarkup(page: PageState, context: Context, text: string): void {
  const { output } = page;
  if (context.mode === "xml") page.declared = withUncertain(page.declared, prefixesBoundIn(text));
  if (!unexpectedContext(page, context) && mayLeave(context, text)) {
    const after = followMarkup(context, text).context;
    page.hasActiveNamespace ||= after.scope.length > context.scope.length;
    if (!areCompatible(context, after)) {
      release(page);
      output.follow(context);
    }
  }
  printTrusted(page, text);
}

/** Whether a value that is escaped as text stays text in this context. */
const takesEscapedText = ({ kind, role, syntax, quote }: Context): boolean =>
  kind !== "tag" && role !== "code" && syntax === "" && (kind !== "attribute" || quote !== "");

/**
 * Throws if trusted text has led to a context in which a value that is escaped for `expected` is not safe. A value with
 * tags of its own is safe in no other context, because its quotes and end tags could end that context.
 */
export function checkContext(page: PageState, expected: Context, place: Place | undefined, hasTags = false): void {
  const real = unexpectedContext(page, expected);
  if (!real) return;
  // Trusted text may wrap whole tags in a comment, such as `<!--[if mso]>`.
  const isLikeText = expected.kind === "text" || (expected.kind === "attribute" && real.kind === "comment");
  if (!hasTags && isLikeText && expected.role !== "code" && takesEscapedText(real)) return;
  throw new XmlError(
    "UNSAFE_CONTEXT",
    `A value would be printed inside ${describeContext(real)}, because unescaped text before it left markup open. ` +
      "Close that markup in the same text, or write it as literal text.",
    place,
  );
}
