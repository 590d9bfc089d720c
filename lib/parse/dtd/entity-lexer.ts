import type { XmlErrorCode } from "../../base/errors.ts";
import { brief } from "../../base/excerpt.ts";
import { type Explanation, explain } from "../../base/explanation.ts";
import type { DocumentState } from "../document.ts";
import { State } from "../saxes/errors.ts";
import { SaxesLexer } from "../saxes/lexer.ts";
import type { Token } from "../token.ts";

export interface EntityHost {
  /** Creates the error for a problem in the entity's text. */
  error(code: XmlErrorCode, reason: Explanation): Error;
  attributeText(name: string): string;
}

/** Reads the replacement text of an entity, which must be balanced content (§4.3.2). */
export class EntityLexer extends SaxesLexer {
  constructor(
    document: DocumentState,
    private readonly host: EntityHost,
  ) {
    super(document, true);
    this.setXMLVersion(document.declaration.version);
  }

  /** Every general entity that is referred to in content becomes a `Reference` token. */
  tokenize(text: string): Token[] {
    const tokens: Token[] = [];
    this.chunk = text;
    while (this.i < text.length) {
      this.start = this.i;
      this.step();
      tokens.push(...this.found.splice(0));
    }
    const unclosed = this.tags.at(-1);
    if (unclosed)
      throw this.error("BAD_ENTITY", explain(`<${brief(unclosed.name)}> is not closed`, "close it inside the entity"));
    if (this.state !== State.Text)
      throw this.error(
        "BAD_ENTITY",
        explain("The text ends inside markup or a reference", "complete it inside the entity"),
      );
    this.flushText();
    return [...tokens, ...this.found];
  }

  protected error(code: XmlErrorCode, reason: Explanation): Error {
    return this.host.error(code, reason);
  }

  protected resolveEntity(name: string, inAttribute: boolean): string | undefined {
    return inAttribute ? this.host.attributeText(name) : undefined;
  }

  /** Text at an entity's top level is inside the document's root, where "]]>" is checked for. */
  override handleTextOutsideRoot(): void {
    this.handleTextInRoot();
  }
}
