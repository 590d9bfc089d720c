import { memoize } from "../../base/strings.ts";
import { type Context, isMarkup, withChanges } from "../context.ts";
import { followCodeElement } from "./code-element.ts";
import { NO_NAMESPACES, permanentScope } from "./namespaces.ts";
import { openString } from "./open-string.ts";
import { type ProbeResult, probe } from "./probe.ts";

export type Followed = Omit<ProbeResult, "rest" | "isInSvg">;

const at = (context: Context): Followed => ({ context, lead: "", declared: NO_NAMESPACES });

/** Like `follow`, for markup only, and without a cache. */
export function followMarkup(start: Context, literal: string): Followed {
  let { context, lead, declared } = at(start);
  for (let rest = literal, isInSvg = false; rest !== ""; ) {
    if (context.kind === "text" && context.role === "code") ({ context, rest } = followCodeElement(context, rest));
    else {
      const result = probe(context, rest, isInSvg);
      ({ context, rest, isInSvg, lead } = result);
      declared = permanentScope(declared, result.declared);
    }
  }
  return { context, lead, declared };
}

const followers = new WeakMap<Context, (literal: string) => Followed>();

/** Returns the context after some literal text. */
export function follow(context: Context, literal: string): Followed {
  const { mode, kind, element } = context;
  if (!isMarkup(mode) && mode !== "json" && mode !== "csv") return at(context);
  if (isMarkup(mode) && kind === "text" && element === "" && !literal.includes("<")) return at(context);
  let follower = followers.get(context);
  if (!follower) {
    follower = memoize(1000, (text) =>
      isMarkup(mode)
        ? followMarkup(context, text)
        : at(withChanges(context, { string: openString(context.string + text, mode) })),
    );
    followers.set(context, follower);
  }
  return follower(literal);
}
