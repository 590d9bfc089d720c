import type { WasmModule } from "../../parse/fast/module.ts";
import { Column, Need } from "../../parse/fast/wasm/layout.ts";
import { resolvePrefix, type Scope } from "../../parse/scope.ts";
import type { CopyElement } from "../../records/record-stream.ts";
import { escapeAttribute } from "../../tree/serialize.ts";
import { IN_JSON, IN_XML_ATTRIBUTE, IN_XML_TEXT } from "../escapings.ts";
import { CellList } from "./cell-list.ts";
import { Literal } from "./literals.ts";

export function jsonCopier(module: WasmModule, before: string, after: string): CopyElement {
  const cells = new CellList(module);
  const escaping = cells.tables.addressOf(IN_JSON);
  const literals = [before, '{"name":"', '","attributes":{', '},"content":[', after].map((text) => new Literal(text));
  return (_, piece, entry) => {
    cells.clear();
    for (let at = 0; at < literals.length; at++) cells.addLiteral(literals[at]);
    return cells.isReadyFor(piece) && module.wasm.writeJson(entry, escaping) !== 0;
  };
}

/** The declaration that `serialize` adds to the first element that uses a prefix declared outside the record. */
function declarationOf(prefix: string, scope: Scope): Literal {
  const uri = resolvePrefix(scope, prefix) || (prefix && `urn:undeclared:${prefix}`);
  return new Literal(uri && ` xmlns${prefix && `:${prefix}`}="${escapeAttribute(uri)}"`);
}

export function xmlCopier(module: WasmModule): CopyElement {
  const cells = new CellList(module);
  const [inText, inAttribute] = [IN_XML_TEXT, IN_XML_ATTRIBUTE].map((escaping) => cells.tables.addressOf(escaping));
  let known = { scope: undefined as Scope | undefined, prefixes: [""], declarations: [] as Literal[], bytes: 0 };
  return ({ namespaces, node }, piece, entry) => {
    // Without namespace processing, a name may be invalid, and only the JavaScript serializer can repair it.
    if ((piece.tape[entry + Column.Needs] & Need.Check) !== 0) return false;
    const scope = namespaces.scope.depth === node.depth ? (namespaces.scope.parent as Scope) : namespaces.scope;
    const { prefixes } = piece.vocabulary;
    if (known.scope !== scope || known.prefixes !== prefixes || known.declarations.length !== prefixes.length) {
      const declarations = prefixes.map((prefix) => declarationOf(prefix, scope));
      known = {
        scope,
        prefixes,
        declarations,
        bytes: declarations.reduce((sum, { text }) => sum + 3 * text.length, 0),
      };
    }
    cells.clear();
    for (let at = 0; at < prefixes.length; at++) cells.addLiteral(known.declarations[at]);
    return cells.isReadyFor(piece) && module.wasm.writeXml(entry, inText, inAttribute, known.bytes) !== 0;
  };
}
