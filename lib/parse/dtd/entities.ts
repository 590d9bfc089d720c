import { isCharacter, isName, PREDEFINED_ENTITIES, referencedCode } from "../../base/characters.ts";
import type { XmlError, XmlErrorCode } from "../../base/errors.ts";
import { brief } from "../../base/excerpt.ts";
import { type Explanation, explain } from "../../base/explanation.ts";
import { Kind } from "../kind.ts";
import * as reasons from "../reasons.ts";
import { type Token, token } from "../token.ts";
import type { Dtd, Entity } from "./dtd.ts";
import { EntityLexer } from "./entity-lexer.ts";

/** The maximum nesting depth of entities. It prevents a stack overflow; real DTDs stay below ten. */
export const MAX_ENTITY_DEPTH = 200;

/** An entity together with all the entities that it refers to. */
interface Expansion {
  /** All its text, unless it contains markup. */
  text: string | undefined;
  tokens: Token[];
  /** The length of all replacement text processed for one use. References count too, so an empty entity is not free. */
  cost: number;
}

/** Expands general entities (§4.4). Each is expanded once, and its cost is known before any text is built. */
export class Entities {
  private readonly inContent = new Map<string, Expansion>();
  private readonly inAttributes = new Map<string, Expansion>();
  private active: string[] = [];
  /** The offset in the document of the reference being expanded. */
  private offset = 0;

  constructor(private readonly dtd: Dtd) {}

  /**
   * Returns the text for a reference in the document, or `undefined` if the entity contains markup (see `tokensOf`).
   */
  resolveReference(name: string, inAttribute: boolean, offset: number): string | undefined {
    this.offset = offset;
    this.active = [];
    const { text, cost } = this.expand(name, inAttribute);
    this.dtd.growth.charge(cost, offset);
    return text;
  }

  tokensOf(name: string): Token[] {
    return (this.inContent.get(name) as Expansion).tokens;
  }

  /** The value of an attribute's default. */
  defaultValue(literal: string, offset: number): string {
    this.offset = offset;
    this.active = [];
    const { text, cost } = this.expandAttribute(literal);
    this.dtd.growth.charge(cost - literal.length, offset);
    return text as string;
  }

  undefinedReason(name: string): Explanation {
    const { unread, document } = this.dtd;
    const entity = `The entity "&${brief(name)};" is not defined`;
    if (unread === undefined) return explain(entity, "declare it", "write a character reference");
    const problem = `${entity}; only the DTD "${brief(unread)}" could define it, but that DTD was not read`;
    return document.options.ignoreDTD
      ? explain(problem, { lead: "leave out", option: "ignoreDTD" })
      : explain(problem, ...reasons.SUPPLY_DTD);
  }

  private error(code: XmlErrorCode, { problem, remedies }: Explanation): XmlError {
    const inner = this.active.at(-1);
    const reason = {
      problem: inner === undefined ? problem : `In the entity "&${brief(inner)};": ${problem}`,
      remedies,
    };
    const { document } = this.dtd;
    return document.repairs ? document.error(code, reason, this.offset) : document.malformed(code, reason, this.offset);
  }

  private expand(name: string, inAttribute: boolean): Expansion {
    const cache = inAttribute ? this.inAttributes : this.inContent;
    const known = cache.get(name);
    if (known) return known;
    const entity = this.find(name);
    if (entity === undefined) return { text: `&${name};`, tokens: [], cost: 0 };
    const text = this.replacementText(entity, inAttribute);
    if (this.active.includes(name))
      throw this.error("BAD_ENTITY", explain(`"&${brief(name)};" refers to itself`, "remove the circular reference"));
    if (this.active.length >= MAX_ENTITY_DEPTH) {
      throw this.error(
        "BAD_ENTITY",
        explain(`Entities are nested more than ${MAX_ENTITY_DEPTH} levels deep`, "reduce the nesting"),
      );
    }
    this.active.push(name);
    const expansion = inAttribute ? this.expandAttribute(text) : this.expandContent(text);
    this.active.pop();
    cache.set(name, expansion);
    return expansion;
  }

  private find(name: string): Entity | undefined {
    const { general, document, hasParameterReferences, unread } = this.dtd;
    const entity = general.get(name);
    if (entity?.isDeclaredOutside && document.declaration.standalone && !this.dtd.isReadingOutside) {
      const reason = explain(
        `"&${brief(name)};" is declared outside a document that has standalone="yes"`,
        'use standalone="no"',
      );
      throw this.error("BAD_ENTITY", reason);
    }
    if (entity) return entity;
    // §4.1: where the internal subset uses parameter entities, this is an error only for a validating processor.
    if (!hasParameterReferences || document.declaration.standalone || unread !== undefined) {
      throw this.error("UNDEFINED_ENTITY", this.undefinedReason(name));
    }
    document.warn("UNDEFINED_ENTITY", this.undefinedReason(name), this.offset);
    return undefined;
  }

  private replacementText(entity: Entity, inAttribute: boolean): string {
    const { systemId } = entity;
    const reference = `"&${brief(entity.name)};"`;
    if (systemId === undefined) return entity.text as string;
    if (entity.isUnparsed)
      throw this.error("BAD_ENTITY", explain(`${reference} is an unparsed entity`, "remove the reference"));
    if (inAttribute)
      throw this.error(
        "BAD_ENTITY",
        explain(`${reference} is an external entity, which is not allowed in an attribute value`, "remove it"),
      );
    const external = this.dtd.document.options.resolveEntity && this.dtd.read(systemId, entity.baseUrl);
    if (external) return external.text.slice(external.skipped);
    const reason = explain(`${reference} is the external entity "${brief(systemId)}", which was not read`, {
      lead: "supply it through",
      option: "resolveEntity",
    });
    throw this.error("UNDEFINED_ENTITY", reason);
  }

  /** Adds an inner entity's cost to that of the one being built, and returns its text. */
  private include(outer: Expansion, inner: Expansion): string | undefined {
    outer.cost += inner.cost;
    this.dtd.growth.check(outer.cost, this.offset);
    return inner.text;
  }

  private join(text: string, more: string): string {
    const { document } = this.dtd;
    if (text.length + more.length > document.limits.token) throw document.limitError("token", this.offset);
    return text + more;
  }

  private expandContent(replacement: string): Expansion {
    const outer: Expansion = { text: replacement, tokens: [], cost: replacement.length };
    if (replacement.length < 256 && /^[\w .,()-]*$/.test(replacement)) return outer;
    const lexer = new EntityLexer(this.dtd.document, {
      error: (code, reason) => this.error(code, reason),
      attributeText: (name) => this.include(outer, this.expand(name, true)) as string,
    });
    outer.text = "";
    for (const next of lexer.tokenize(replacement)) {
      let text = next.kind === Kind.Text ? next.value : undefined;
      if (next.kind === Kind.Reference) text = this.include(outer, this.expand(next.name, false));
      if (text !== "") outer.tokens.push(text === undefined ? next : token(Kind.Text, 0, "", text));
      outer.text = text === undefined || outer.text === undefined ? undefined : this.join(outer.text, text);
    }
    return outer;
  }

  /** §3.3.3. */
  private expandAttribute(replacement: string): Expansion {
    if (replacement.includes("<"))
      throw this.error("BARE_LESS_THAN", explain('An attribute value cannot contain "<"', 'write "&lt;"'));
    const outer: Expansion = { text: undefined, tokens: [], cost: replacement.length };
    const [first, ...rest] = replacement.replace(/[\t\n\r]/g, " ").split("&");
    let text = first;
    for (const part of rest) {
      const end = part.indexOf(";");
      text = this.join(text, this.attributeReference(end < 0 ? "" : part.slice(0, end), outer) + part.slice(end + 1));
    }
    return { ...outer, text };
  }

  private attributeReference(name: string, outer: Expansion): string {
    if (name[0] === "#") {
      const code = referencedCode(name);
      if (!isCharacter(code)) throw this.error("BAD_CHARACTER", reasons.badReference(name));
      return String.fromCodePoint(code);
    }
    if (!isName(name)) throw this.error("BARE_AMPERSAND", reasons.BARE_AMPERSAND);
    return PREDEFINED_ENTITIES.get(name) ?? (this.include(outer, this.expand(name, true)) as string);
  }
}
