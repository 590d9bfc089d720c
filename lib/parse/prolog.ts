import { brief } from "../base/excerpt.ts";
import { explain } from "../base/explanation.ts";
import type { DocumentState } from "./document.ts";
import { readDoctype } from "./dtd/doctype.ts";
import type { Dtd } from "./dtd/dtd.ts";
import { Kind } from "./kind.ts";
import { type Token, type TokenAttribute, token } from "./token.ts";

const PSEUDO_ATTRIBUTE = /(version|encoding|standalone)\s*=\s*(["'])(.*?)\2/g;

/** Processes an instruction, the XML declaration or the DOCTYPE, and returns the token as the reader exposes it. */
export function readPrologToken(written: Token, document: DocumentState, newDtd: () => Dtd): Token {
  const { kind, name, value, start } = written;
  if (kind === Kind.Instruction) {
    if (document.xmlns && name.includes(":")) {
      const reason = explain(`The target of <?${brief(name)}?> cannot contain a colon`, {
        lead: "use",
        option: "xmlns",
        value: false,
      });
      document.repair("NAMESPACE", reason, start);
    }
    return written;
  }
  if (kind === Kind.Declaration) {
    const attributes: TokenAttribute[] = [];
    for (let match = PSEUDO_ATTRIBUTE.exec(value); match; match = PSEUDO_ATTRIBUTE.exec(value)) {
      attributes.push({ name: match[1], value: match[3], start });
    }
    const declared = (wanted: string): string | undefined => attributes.find((one) => one.name === wanted)?.value;
    document.noteDeclaration({ version: declared("version") ?? "1.0", standalone: declared("standalone") === "yes" });
    return token(kind, start, name, value, attributes);
  }
  if (document.mode === "html") return written;
  document.noteDoctype("");
  return readDoctype(written, newDtd());
}
