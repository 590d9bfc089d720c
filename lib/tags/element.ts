import { allowedInXml, declaresNamespace, isQualifiedName } from "../base/characters.ts";
import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import { loadMarkupTokenizer, VOID_ELEMENTS } from "../base/markup-tokenizer.ts";
import { memoize } from "../base/strings.ts";
import { describeContext, isMarkup, localName, NOT_MARKUP } from "../render/context.ts";
import { isForBrowser } from "../render/escaping/attribute-roles.ts";
import { namesActiveNamespace } from "../render/escaping/namespaces.ts";
import { checkContext } from "../render/escaping/trusted-markup.ts";
import { type Content, type Form, Fragment, Template } from "../render/fragment.ts";
import { fragmentOf, type Layout } from "../render/layout.ts";
import type { PageState } from "../render/page.ts";
import { escapeAttribute } from "../tree/serialize.ts";

/** The attributes of `element`. `null`, `undefined` and `false` omit one, and `true` gives it an empty value. */
export type ElementAttributes = Readonly<
  Record<string, string | number | bigint | boolean | Fragment | null | undefined>
>;

/** The elements that load code or change the page, SVG's animations among them. */
const ACTIVE =
  /^(noscript|base|link|meta|object|embed|applet|param|frame|frameset|fencedframe|portal|set|animate(motion|transform|color)?|discard|handler|listener)$/;

/** A start tag: the element's name, and each attribute's name. A namespace declaration has its value too. */
type Names = [element: string, ...attributes: (string | [name: string, uri: string])[]];

const unsafe = (reason: string): XmlError => new XmlError("UNSAFE_CONTEXT", `element ${reason}`);
const nameOf = (attribute: Names[number]): string => (typeof attribute === "string" ? attribute : attribute[0]);

/** Why a browser must not get this start tag from values, if there is a reason. */
function dangerOf([name, ...attributes]: Names): string | undefined {
  const local = localName(name).toLowerCase();
  const handler = attributes.map(nameOf).find((attribute) => /^on/i.test(attribute));
  const advice = "If you trust it, write it in an html`…` literal.";
  if (NOT_MARKUP.test(local) || ACTIVE.test(local))
    return `cannot print <${brief(name)}>, which can run code or change the page. ${advice}`;
  return handler && `cannot print the attribute "${brief(handler)}", which can run code. ${advice}`;
}

/** Whether markup that the layout has not seen may have bound the prefix to a namespace that browsers interpret. */
const isBoundForBrowser = ({ hasActiveNamespace, declared }: PageState, prefix: string): boolean =>
  hasActiveNamespace || namesActiveNamespace(declared.get(prefix) ?? "");

function checkPlace({ context }: Layout, name: string): void {
  const { mode, kind, element } = context;
  if (!isMarkup(mode) || kind !== "text" || element !== "") {
    const place = isMarkup(mode) ? describeContext(context) : "output that is not HTML or XML";
    throw unsafe(`cannot be used in ${place}. Put it between tags.`);
  }
  if (mode === "html" && !/^[a-z]/i.test(name))
    throw unsafe(`cannot print <${brief(name)}>: in HTML, a name starts with a letter from A to Z.`);
}

/** The form's values are those of the attributes, and then the body. */
const formOf = memoize(500, (key): Form => {
  const names = JSON.parse(key) as Names;
  const [name, ...attributes] = names;
  const invalid = names.map(nameOf).find((one) => !isQualifiedName(one));
  if (invalid !== undefined) throw unsafe(`needs valid names, but got "${brief(invalid)}".`);
  const danger = dangerOf(names);
  const prefix = name.includes(":") ? name.split(":")[0] : "";
  const declares = attributes.some((attribute) => typeof attribute !== "string");
  loadMarkupTokenizer();
  return (layout, values) => {
    checkPlace(layout, name);
    const { context } = layout;
    const { mode, isXhtml } = context;
    // A URI is printed as literal text, so no printer checks what trusted text has left open before it.
    if (declares) layout.add((page) => checkContext(page, context, undefined, true));
    if (danger !== undefined) {
      layout.add((page) => {
        if (isBoundForBrowser(page, prefix)) throw unsafe(danger);
      });
    }
    let [literal, used] = [`<${name}`, 0];
    for (const attribute of attributes) {
      if (typeof attribute !== "string") literal += ` ${attribute[0]}="${escapeAttribute(attribute[1])}"`;
      else {
        layout.literal(`${literal} ${attribute}="`);
        layout.placeholder(values[used++]);
        literal = '"';
      }
    }
    const isVoid = mode === "html" && VOID_ELEMENTS.has(name.toLowerCase());
    layout.literal(literal + (isVoid && isXhtml ? "/>" : ">"));
    // The scope now has the element's own declarations too. Its names are in lowercase.
    if (danger !== undefined && isForBrowser(mode, layout.context.scope, name.toLowerCase())) throw unsafe(danger);
    for (const item of values.slice(used)) layout.placeholder(item);
    if (!isVoid) layout.literal(`</${name}>`);
  };
});

/** An element usually has the same attributes as the last one of its name, and comparing is cheaper than a key. */
const latestOf = memoize(500, (): { names?: Names; form?: Form } => ({}));

function formFor(names: Names): Form {
  const latest = latestOf(names[0]);
  if (latest.names?.length !== names.length || latest.names.some((name, at) => name !== names[at])) {
    latest.form = formOf(JSON.stringify(names));
    latest.names = names;
  }
  return latest.form as Form;
}

function isAttributes(first: unknown): first is ElementAttributes {
  if (typeof first !== "object" || first === null || first instanceof Fragment || Array.isArray(first)) return false;
  const prototype = Object.getPrototypeOf(first);
  if (prototype === Object.prototype || prototype === null) return true;
  throw new XmlError("BAD_CALL", "element needs a plain object of attributes, or content, after the name.");
}

/** Returns a value that prints in a placeholder what the content prints in a body. */
function asPlaceholder(content: Content): unknown {
  if (Array.isArray(content)) return content.map(asPlaceholder);
  if (typeof content === "function") return fragmentOf(content);
  return content === false ? null : content;
}

/**
 * Prints an element whose name and attributes are values. Each attribute is escaped and checked as it is in `html`. In
 * HTML, elements and attributes that can run code or change the page are refused.
 *
 * @example
 * element(`h${level}`, { id, class: isNew && "new" }, children())
 */
export function element(name: string, first?: ElementAttributes | Content, ...body: Content[]): Fragment {
  if (typeof name !== "string") throw unsafe(`needs a name, but got ${brief(String(name))}.`);
  const names: Names = [name];
  const values: unknown[] = [];
  if (!isAttributes(first)) values.push(asPlaceholder(first));
  else {
    for (const attribute of Object.keys(first)) {
      const given: unknown = first[attribute];
      if (given === null || given === undefined || given === false) continue;
      if (typeof given === "function") {
        const reason = `element got a function for "${brief(attribute)}". Call element inside that function instead.`;
        throw new XmlError("BAD_CALL", reason);
      }
      const value = given === true ? "" : given;
      // A declaration decides how the content is escaped, so the layout must see it.
      if (declaresNamespace(attribute)) names.push([attribute, allowedInXml(String(value))]);
      else {
        names.push(attribute);
        values.push(value);
      }
    }
  }
  for (const content of body) values.push(asPlaceholder(content));
  return new Template(formFor(names), values);
}
