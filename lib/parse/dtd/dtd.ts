import type { Chunks } from "../../input/chunks.ts";
import { baseUrlOf, type ExternalText, readExternal } from "../../input/external.ts";
import type { CurrentNode } from "../current-node.ts";
import type { DocumentState } from "../document.ts";
import { Max } from "../fast/wasm/layout.ts";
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

interface AttributeRules {
  declared: Set<string>;
  /** Attributes of any type but CDATA, whose spaces are collapsed. */
  tokenized: Set<string>;
  defaults: { name: Name; value: string }[];
  /** The total cost of its default values. */
  cost: number;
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
  /** The attributes that have a default, or whose spaces are collapsed, on any element. */
  readonly attributesWithRules = new Set<string>();
  private hasFallibleRules = false;
  /** The first part of the DTD that was not read. */
  unread: string | undefined = undefined;
  /** Whether the internal subset refers to a parameter entity. */
  hasParameterReferences = false;
  /** Whether declarations are coming from the external subset or a parameter entity. */
  isReadingOutside = false;
  private readonly attributeRules = new Map<string, AttributeRules>();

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
    const rules: AttributeRules = this.attributeRules.get(element) ?? {
      declared: new Set(),
      tokenized: new Set(),
      defaults: [],
      cost: 0,
    };
    this.attributeRules.set(element, rules);
    if (rules.declared.has(name)) return;
    rules.declared.add(name);
    if (isTokenized) rules.tokenized.add(name);
    if (value !== undefined) rules.defaults.push({ name: nameOf(name), value: isTokenized ? collapse(value) : value });
    if (!isTokenized && value === undefined) return;
    this.attributesWithRules.add(name);
    rules.cost += value === undefined ? 0 : costOf(value);
    if (rules.cost > FREE_DEFAULTS || nameOf(name).isNamespaced) this.hasFallibleRules = true;
  }

  /** Whether applying the rules can never cause an error, so that they need not be applied to skipped elements. */
  get cannotFail(): boolean {
    return !this.hasFallibleRules && this.document.limits.attributes >= Max.Attributes + FREE_DEFAULTS;
  }

  applyAttributeRules(node: CurrentNode): void {
    const rules = this.attributeRules.get(node.name.text);
    if (rules === undefined) return;
    const { tokenized, defaults } = rules;
    for (let index = 0; index < node.attributeCount && tokenized.size > 0; index++) {
      const value = tokenized.has(node.attributeName(index).text) ? node.attributeValue(index) : "";
      if (value.includes(" ")) node.editAttributes()[index].value = collapse(value);
    }
    const present = defaults.length > 8 ? new Set(node.editAttributes().map(({ name }) => name.text)) : undefined;
    for (const { name, value } of defaults) {
      if (present ? present.has(name.text) : node.indexOf(name.text) >= 0) continue;
      if (rules.cost > FREE_DEFAULTS) this.growth.charge(costOf(value), node.start);
      node.addAttribute(name, value, node.start);
    }
  }
}
