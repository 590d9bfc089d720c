// Compiles literal text so that attributes with their own syntax (URLs, CSS) are buffered until they are complete.
import type { Context, Syntax } from "../context.ts";
import { markupEscaper } from "../escape.ts";
import type { PageState, Step } from "../page.ts";
import type { Part } from "../steps.ts";
import { isForBrowser } from "./attribute-roles.ts";
import { guardStyle } from "./css.ts";
import type { StartTag } from "./fragment-facts.ts";
import { HeldAttribute } from "./held-attribute.ts";
import type { MixedText } from "./mixed-text.ts";
import { namesActiveNamespace } from "./namespaces.ts";
import { decodeReferences, endsInReference } from "./references.ts";
import { guardRefresh, looksLikeRefresh } from "./refresh.ts";
import { fixesSchemeAndHost, guardUrl } from "./url.ts";
import { guardPing, guardSrcset } from "./url-lists.ts";

/** An `http-equiv` that contains a dynamic value may turn out to be "refresh". */
const REFRESHES = /http-equiv\s*=\s*["']?\s*(refresh|[\w-]*\0)/i;

const GUARDS: Record<Syntax, (text: MixedText, tag: StartTag) => void> = {
  url: (text) => guardUrl(text, true),
  srcset: guardSrcset,
  ping: guardPing,
  css: guardStyle,
  refresh(text, tag) {
    if (looksLikeRefresh(text) || REFRESHES.test(decodeReferences(tag.text))) guardRefresh(text);
  },
};

/** Prints the author's text, or text that the author trusts. */
export function printTrusted(page: PageState, text: string): void {
  if (page.held === undefined) page.output.text += text;
  else page.held.literal(text);
}

export function release(page: PageState): void {
  const { held } = page;
  page.held = undefined;
  held?.end();
}

/** Returns the index in `text` at which the attribute ends, or -1. */
export function endOfAttribute({ quote, begun }: Context, text: string): number {
  if (quote !== "") return text.indexOf(quote);
  return begun === "no" && /^["']/.test(text) ? 0 : text.search(/[ \t\n\f\r>]/);
}

/** Returns a step that prints more of the attribute's text, and ends the attribute if `isEnd` is set. */
export function continuing(text: string, isEnd: boolean): Step {
  return (page) => {
    if (text !== "") printTrusted(page, text);
    if (isEnd) release(page);
  };
}

/** Starts the attribute's value. It is not buffered if `lead` already fixes everything that a value could change. */
export function beginning(context: Context, lead: string, tag: StartTag): Part {
  const { mode, scope, element, attribute, role, syntax } = context;
  const isFixedUrl =
    syntax === "url" && fixesSchemeAndHost(decodeReferences(lead)) && !endsInReference(lead.slice(0, 40));
  // An <img> runs no script, whatever the type of its image.
  const isInlineImage = element === "img" && attribute === "src" && /^data:image\//i.test(lead);
  if (syntax === "" || role === "code" || isFixedUrl || isInlineImage) return lead;
  const guard = (text: MixedText): void => GUARDS[syntax](text, tag);
  const escapeText = markupEscaper(context);
  let isGuarded: boolean | undefined;
  return (page) => {
    // Decided at the first render, when the whole tag is known: a namespace may be declared after the attribute.
    isGuarded ??=
      isForBrowser(mode, scope, element) ||
      (tag.text.match(/xmlns[^=]*=\s*("[^"]*|'[^']*)/g) ?? []).some(namesActiveNamespace);
    if (isGuarded || page.hasActiveNamespace || [...page.declared.values()].some(namesActiveNamespace))
      page.held = new HeldAttribute(page.output, lead, guard, escapeText);
    else page.output.text += lead;
  };
}
