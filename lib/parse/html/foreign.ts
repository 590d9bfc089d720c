// The rules for SVG and MathML inside HTML (HTML §13.2.6.5).
import { VOID_ELEMENTS } from "../../base/markup-tokenizer.ts";
import type { Token } from "../token.ts";
import { bits, Group, names } from "./groups.ts";
import { type Foreign, foreignKey, type OpenElements } from "./open-elements.ts";

const HTML_ONLY = names(
  "b big blockquote body br center code dd div dl dt em embed h1 h2 h3 h4 h5 h6 head hr i img li listing menu meta " +
    "nobr ol p pre ruby s small span strike strong sub sup table tt u ul var",
);
const HTML_FONT_ATTRIBUTES = names("color face size");
const HTML_ENCODINGS = names("text/html application/xhtml+xml");
const INTEGRATION_POINTS = { svg: names("desc foreignobject title"), math: names("mi mn mo ms mtext") };
const BOUNDARY = bits(Group.Special, Group.ItemBoundary, Group.Scope, Group.ButtonScope, Group.ListScope);

const MIXED_CASE =
  "altGlyph altGlyphDef altGlyphItem animateColor animateMotion animateTransform clipPath feBlend feColorMatrix " +
  "feComponentTransfer feComposite feConvolveMatrix feDiffuseLighting feDisplacementMap feDistantLight feDropShadow " +
  "feFlood feFuncA feFuncB feFuncG feFuncR feGaussianBlur feImage feMerge feMergeNode feMorphology feOffset " +
  "fePointLight feSpecularLighting feSpotLight feTile feTurbulence foreignObject glyphRef linearGradient " +
  "radialGradient textPath";
const SVG_NAMES = new Map(MIXED_CASE.split(" ").map((name) => [name.toLowerCase(), name]));

export function isInForeignContent(elements: OpenElements): boolean {
  return elements.current?.foreign?.holdsHtml === false;
}

export function openForeign(elements: OpenElements, tag: Token, language: Foreign["language"]): void {
  const { name, isEmpty: isSelfClosing } = tag;
  if (isSelfClosing && VOID_ELEMENTS.has(name)) {
    elements.addVoid(tag);
    return;
  }
  const isAnnotation = language === "math" && name === "annotation-xml";
  const holdsHtml = isAnnotation
    ? tag.attributes.some((one) => one.name === "encoding" && HTML_ENCODINGS.has(one.value.toLowerCase()))
    : INTEGRATION_POINTS[language].has(name);
  if (language === "svg") tag.name = SVG_NAMES.get(name) ?? name;
  const element = elements.open(tag, holdsHtml || isAnnotation ? BOUNDARY : 0, { language, holdsHtml });
  if (isSelfClosing) elements.close(element);
}

/** Returns `false` if the rules for HTML apply to this start tag. */
export function startInForeign(elements: OpenElements, tag: Token): boolean {
  const { current } = elements;
  if (!current?.foreign) return false;
  const { name } = tag;
  const { language, holdsHtml } = current.foreign;
  const isAnnotation = language === "math" && current.name === "annotation-xml";
  if (isAnnotation && name === "svg") return false;
  if (holdsHtml && (language === "svg" || isAnnotation || (name !== "mglyph" && name !== "malignmark"))) return false;
  if (HTML_ONLY.has(name) || (name === "font" && tag.attributes.some((one) => HTML_FONT_ATTRIBUTES.has(one.name)))) {
    leaveForeignContent(elements);
    return false;
  }
  openForeign(elements, tag, language);
  return true;
}

/** Returns `false` if the rules for HTML apply to this end tag. */
export function endInForeign(elements: OpenElements, name: string): boolean {
  if (!elements.current?.foreign) return false;
  if (name === "p" || name === "br") {
    leaveForeignContent(elements);
    return false;
  }
  const element = elements.inScope(elements.named(foreignKey(name)), Group.Html);
  elements.close(element, true);
  return element !== undefined;
}

function leaveForeignContent(elements: OpenElements): void {
  while (isInForeignContent(elements)) elements.close(elements.current);
}
