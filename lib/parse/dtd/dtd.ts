import type { Chunks } from "../../input/chunks.ts";
import { baseUrlOf, type ExternalText, readExternal } from "../../input/external.ts";
import type { CurrentNode } from "../current-node.ts";
import type { DocumentState } from "../document.ts";
import { type Name, nameOf } from "../names.ts";
import { Entities } from "./entities.ts";
import { Growth } from "./growth.ts";

export interface Entity {
  name: string;
  /** The replacement text. An external entity has it once it has been read. */
  text: string | undefined;
  systemId: string | undefined;
  /** Where it was declared, and for an external entity that has been read, where it is located. */
  baseUrl: string | undefined;
  isUnparsed: boolean;
  isDeclaredOutside: boolean;
}

/** An attribute that has a default, or whose spaces are collapsed because its type is not CDATA. */
export interface AttributeRule {
  name: Name;
  isTokenized: boolean;
  value: string | undefined;
}

interface AttributeRules {
  list: AttributeRule[];
  tokenized: Set<string>;
  cost: number;
  /** Whether the defaults count against `limits.entityGrowth`. */
  isCharged: boolean;
}

const SPACE = "[ \\t\\n]";
const pair = (name: string, value: string): string => `${SPACE}+${name}${SPACE}*=${SPACE}*(?:"${value}"|'${value}')`;
/** §4.3.1. */
const TEXT_DECLARATION = new RegExp(
  `^<\\?xml(?:${pair("version", "1\\.[0-9]+")})?${pair("encoding", "[A-Za-z][\\w.-]*")}${SPACE}*\\?>`,
);

/** A default value is shared, not copied, so it costs less than an entity. */
const costOf = (value: string): number => 1 + (value.length >> 3);
/** If an element's defaults cost no more than this, they cannot outgrow the input and are not counted. */
const FREE_DEFAULTS = 32;

/** §3.3.3. */
function collapse(value: string): string {
  return value.replace(/ +/g, " ").replace(/^ | $/g, "");
}

/** What a non-validating processor keeps of a DTD. */
export class Dtd {
  readonly general = new Map<string, Entity>();
  readonly parameters = new Map<string, Entity>();
  readonly entities: Entities = new Entities(this);
  /** By the name of the element. Only elements that have rules are listed. */
  readonly attributeRules = new Map<string, AttributeRules>();
  /** The first part of the DTD that was not read. */
  unread: string | undefined = undefined;
  /** Whether the internal subset refers to a parameter entity. */
  hasParameterReferences = false;
  /** Whether declarations are coming from the external subset or a parameter entity. */
  isReadingOutside = false;
  /** The names of the element and the attribute, for each attribute that has been declared. */
  private readonly declaredAttributes = new Set<string>();

  constructor(
    public document: DocumentState,
    private readonly source: Pick<Chunks, "location" | "container">,
    public growth = new Growth(document),
  ) {}

  /** Reuses this DTD for another read of the same file. */
  moveTo(document: DocumentState, added: number): this {
    this.document = document;
    this.growth = new Growth(document);
    this.growth.added = added;
    return this;
  }

  get documentUrl(): string | undefined {
    return baseUrlOf(this.document.options.baseUrl ?? this.source.location);
  }

  /**
   * Reads an external DTD or entity if it is available. A valid text declaration at its start is not content; `skipped`
   * is the length of that declaration.
   */
  read(systemId: string, baseUrl: string | undefined): (ExternalText & { skipped: number }) | undefined {
    const { documentUrl, document } = this;
    const external = readExternal(
      { systemId, baseUrl: baseUrl ?? documentUrl },
      documentUrl,
      document.options,
      this.source.container,
    );
    if (!external) return undefined;
    this.growth.addInput(external.text.length);
    const declaration = TEXT_DECLARATION.exec(external.text)?.[0] ?? "";
    const isTooNew = document.declaration.version !== "1.1" && /["']1\.1["']/.test(declaration);
    return { ...external, skipped: isTooNew ? 0 : declaration.length };
  }

  /** The first declaration of an attribute is the one that counts. */
  declareAttribute(element: string, name: string, isTokenized: boolean, value: string | undefined): void {
    const key = `${element} ${name}`;
    if (this.declaredAttributes.has(key)) return;
    this.declaredAttributes.add(key);
    if (!isTokenized && value === undefined) return;
    const rules: AttributeRules = this.attributeRules.get(element) ?? {
      list: [],
      tokenized: new Set(),
      cost: 0,
      isCharged: false,
    };
    this.attributeRules.set(element, rules);
    rules.list.push({ name: nameOf(name), isTokenized, value: value && isTokenized ? collapse(value) : value });
    if (isTokenized) rules.tokenized.add(name);
    rules.cost += value === undefined ? 0 : costOf(value);
    rules.isCharged = rules.cost > FREE_DEFAULTS;
  }

  /** For a start tag from a tokenizer. fast/wasm/rules.as.ts does the same on a tape. */
  applyAttributeRules(node: CurrentNode): void {
    const rules = this.attributeRules.get(node.name.text);
    if (rules === undefined) return;
    const written = node.ownAttributes;
    for (const attribute of written) {
      if (rules.tokenized.has(attribute.name.text)) attribute.value = collapse(attribute.value);
    }
    const present = rules.list.length > 8 ? new Set(written.map(({ name }) => name.text)) : undefined;
    for (const { name, value } of rules.list) {
      if (value === undefined || (present ? present.has(name.text) : node.indexOf(name.text) >= 0)) continue;
      if (rules.isCharged) this.growth.charge(costOf(value), node.start);
      node.addAttribute(name, value, node.start);
    }
  }
}
