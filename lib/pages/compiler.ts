import { after } from "../base/maybe-promise.ts";
import { suggest } from "../base/nearest.ts";
import { isBlank } from "../base/strings.ts";
import type { Context } from "../render/context.ts";
import { type LinkedDefinition, useTag } from "../render/define-tag.ts";
import { type Content, Fragment, Included, Literal } from "../render/fragment.ts";
import { compile, fragmentOf } from "../render/layout.ts";
import type { PageState } from "../render/page.ts";
import type { BuiltInAttribute } from "../render/tag-site.ts";
import type { TagDescription, TagLibrary } from "../render/tag-types.ts";
import { plainValue } from "../tags/coercion.ts";
import { atTag } from "../tags/origin.ts";
import { contextOf, DEFAULT_CONTENT_TYPE, inUtf8 } from "./content-type.ts";
import { readDirective, readErrorPage } from "./directives.ts";
import { compileExpression, joining } from "./expression/compile.ts";
import { interleavedAttribute } from "./expression/interleaved.ts";
import { tracedAttribute, tracedInBody } from "./expression/tracing.ts";
import { BUILT_IN, libraryFor, readsAsTag } from "./libraries.ts";
import { folderOf, pageName } from "./page-names.ts";
import { addNeeds, noNeeds, type PageNeeds } from "./page-needs.ts";
import { splitExpressions } from "./syntax/expressions.ts";
import { PageScanner, type PageToken, type WrittenAttribute } from "./syntax/scanner.ts";

export interface CompiledPage extends PageNeeds {
  name: string;
  /**
   * `fragment` is the whole page. `asPart` is the same for use inside another page, where it must end in the context in
   * which it began.
   */
  fragment: Fragment;
  asPart: Fragment;
  contentType: string;
  context: Context;
}

type StartTag = PageToken & { type: "start" };

interface OpenTag {
  library: TagLibrary;
  definition: TagDescription;
}

/** Turns a page and what it includes into calls of the tag functions. */
class PageCompiler {
  private readonly prefixes = new Map<string, TagLibrary>();
  private readonly declared = new Set<string>();
  private readonly open: OpenTag[] = [];
  private readonly including: string[] = [];
  private contentType = DEFAULT_CONTENT_TYPE;
  private trimsBlanks = false;
  private readonly needs = noNeeds();

  constructor(
    private readonly libraries: readonly TagLibrary[],
    private readonly load: (name: string) => Promise<string | null>,
  ) {
    for (const library of [...BUILT_IN.values(), ...libraries]) this.prefixes.set(library.prefix, library);
  }

  async page(name: string, text: string): Promise<CompiledPage> {
    const content = await this.file(name, text);
    const { contentType, needs } = this;
    const fragment = fragmentOf(content);
    const context = contextOf(contentType);
    // Laying it out now turns a value in an unsafe context into a compile-time error.
    compile(fragment, context);
    return { name, fragment, asPart: new Included(name, content, { source: name }), contentType, context, ...needs };
  }

  private async file(name: string, text: string): Promise<Content[]> {
    this.including.push(name);
    const scanner = new PageScanner(text, name, (prefix, tag) =>
      readsAsTag(this.prefixes.get(prefix), tag, this.declared.has(prefix)),
    );
    const content = await this.body(scanner);
    this.needs.warnings.push(...scanner.warnings);
    this.including.pop();
    return content;
  }

  /** Reads up to the end tag of `parent`, or to the end of the file. */
  private async body(scanner: PageScanner, parent?: StartTag): Promise<Content[]> {
    const content: Content[] = [];
    for (let token = scanner.next(); token; token = scanner.next()) {
      if (token.type === "end") {
        const found = `</${token.prefix}:${token.name}>`;
        if (token.prefix === parent?.prefix && token.name === parent.name) return content;
        if (!parent) throw scanner.error(`${found} has no matching start tag. Remove it.`, token.at);
        const { line } = scanner.placeAt(token.at);
        throw scanner.error(
          `<${parent.prefix}:${parent.name}> is never closed: ${found} comes first, on line ${line}.`,
          parent.at,
        );
      }
      if (token.type === "text") this.addText(content, token.text);
      else if (token.type === "start") content.push(await this.tag(scanner, token));
      else if (token.type === "directive") content.push(...(await this.directive(scanner, token)));
      else content.push(this.expression(scanner, token.source, token.at));
    }
    if (!parent) return content;
    throw scanner.error(
      `<${parent.prefix}:${parent.name}> is never closed. Add its end tag, or end it with "/>".`,
      parent.at,
    );
  }

  private addText(content: Content[], text: string): void {
    const last = content.at(-1);
    if (text === "" || (this.trimsBlanks && isBlank(text))) return;
    if (last instanceof Literal) content[content.length - 1] = new Literal(last.text + text);
    else
      content.push(
        new Literal(this.trimsBlanks && content.length === 0 && this.open.length === 0 ? text.trimStart() : text),
      );
  }

  private expression(scanner: PageScanner, source: string, at: number): Fragment {
    const evaluate = compileExpression(source, (inner) => scanner.placeAt(at + 2 + inner), this.needs.names);
    const place = scanner.placeAt(at);
    return new Fragment((layout) => {
      layout.check(undefined, place);
      layout.value(tracedInBody(evaluate), undefined, place);
    });
  }

  private async directive(scanner: PageScanner, token: PageToken & { type: "directive" }): Promise<Content[]> {
    const { uri, prefix, file, contentType, trimDirectiveWhitespaces, isELIgnored, errorPage } = readDirective(
      scanner,
      token,
    );
    if (contentType && !/^[\w.+-]+\/[\w.+-]+[ -~]*$/.test(contentType))
      throw scanner.error(`Invalid content type "${contentType}". Use a value such as "text/html".`, token.at);
    if (contentType) this.contentType = inUtf8(contentType);
    if (trimDirectiveWhitespaces) this.trimsBlanks = trimDirectiveWhitespaces === "true";
    if (isELIgnored) scanner.readsExpressions = isELIgnored !== "true";
    if (errorPage) {
      this.needs.errorPage = readErrorPage(scanner, errorPage, this.including[0], token.at);
      this.needs.holdsResponse = true;
    }
    if (uri) {
      const library = libraryFor(uri, this.libraries);
      const known = [...BUILT_IN.keys(), ...this.libraries.map((one) => one.uri)];
      if (!library) throw scanner.error(`Unknown tag library "${uri}". ${suggest(uri, known)}`, token.at);
      this.prefixes.set(prefix, library);
      this.declared.add(prefix);
    }
    if (!file) return [];
    const place = scanner.placeAt(token.at);
    const name = atTag(place, () => pageName(file, folderOf(scanner.name)));
    if (this.including.includes(name))
      throw scanner.error(`This include makes a cycle: ${[...this.including, name].join(" → ")}.`, token.at);
    const text = await this.load(name);
    if (text === null) throw scanner.error(`The included page "${name}" was not found.`, token.at);
    return [new Included(name, await this.file(name, text), place)];
  }

  private async tag(scanner: PageScanner, token: StartTag): Promise<Fragment> {
    const { prefix, name, at } = token;
    const library = this.prefixes.get(prefix) as TagLibrary;
    const definitions = library.tags.map(({ definition }) => definition);
    const definition = definitions.find((one) => one.name === name);
    if (!definition)
      throw scanner.error(
        `Unknown tag <${prefix}:${name}>. ${suggest(
          name,
          definitions.map((one) => one.name),
        )}`,
        at,
      );
    this.checkParent(scanner, token, { library, definition });
    const attributes = Object.fromEntries(
      token.attributes.map((one) => [one.name, this.attribute(scanner, token, definition, one)]),
    );
    const origin = { ...scanner.placeAt(at), tag: `${prefix}:${name}`, folder: folderOf(scanner.name) };
    addNeeds(this.needs, definition as LinkedDefinition, token.attributes, attributes, origin);
    this.open.push({ library, definition });
    const body = token.isEmpty ? [] : await this.body(scanner, token);
    this.open.pop();
    const isBlankBody = body.every((item) => item instanceof Literal && isBlank(item.text));
    return useTag(definition, attributes, definition.body === false && isBlankBody ? [] : body, origin);
  }

  private checkParent(
    scanner: PageScanner,
    { prefix, name, attributes, at }: StartTag,
    { library, definition }: OpenTag,
  ): void {
    const { parentUnless, isDirectChild } = definition as LinkedDefinition;
    const isExcused = !parentUnless || attributes.some((one) => one.name === parentUnless.attribute);
    const parent = isExcused ? definition.parent : parentUnless.parent;
    // A .jspf file that is compiled alone gets its surroundings from the page that uses it.
    if (parent === undefined || (/\.jspf$/i.test(this.including[0]) && !isDirectChild)) return;
    const around = isDirectChild ? this.open.slice(-1) : this.open;
    const isParent = (outer: TagDescription): boolean =>
      outer.name === parent || (outer as LinkedDefinition).actsAs === parent;
    if (around.some((outer) => outer.library === library && isParent(outer.definition))) return;
    throw scanner.error(
      `<${prefix}:${name}> must be ${isDirectChild ? "directly " : ""}inside <${prefix}:${parent}>.`,
      at,
    );
  }

  private attribute(
    scanner: PageScanner,
    tag: StartTag,
    { attributes = {} }: TagDescription,
    { name, value, at, valueAt }: WrittenAttribute,
  ): unknown {
    if (!Object.hasOwn(attributes, name)) {
      throw scanner.error(
        `<${tag.prefix}:${tag.name}> has no attribute "${name}". ${suggest(name, Object.keys(attributes))}`,
        at,
      );
    }
    const { type, traced, interleaved }: BuiltInAttribute = attributes[name];
    if (type === "callback") throw scanner.error(`"${name}" takes a function, so only code can set it.`, at);
    if (!scanner.readsExpressions) return value;
    const { literals, sources } = splitExpressions(value, (inner) => scanner.unclosedExpression(valueAt + inner));
    const parts = sources.map((one) =>
      compileExpression(one.source, (inner) => scanner.placeAt(valueAt + one.at + inner), this.needs.names),
    );
    if (parts.length === 0) return literals[0];
    if (interleaved) return interleavedAttribute(literals, parts);
    if (traced) return tracedAttribute(literals, parts, type === "any");
    if (parts.length > 1 || literals.join("") !== "") {
      const joined = joining(literals, parts, type === "path");
      return type === "path" ? joined : tracedInBody(joined);
    }
    if (type === "number" || type === "boolean") return (page: PageState) => after(parts[0](page), plainValue);
    return tracedInBody(parts[0]);
  }
}

/** `load` returns the text of an included file. */
export function compilePage(
  name: string,
  text: string,
  libraries: readonly TagLibrary[],
  load: (name: string) => Promise<string | null>,
): Promise<CompiledPage> {
  return new PageCompiler(libraries, load).page(name, text);
}
