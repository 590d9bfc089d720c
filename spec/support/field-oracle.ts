// The plain version of fields: the whole document is in memory, and every path goes to the XPath evaluator.
import { records } from "../../lib/index.ts";
import { parseXPath } from "../../lib/path/grammar.ts";
import { formatNumber } from "../../lib/path/numbers.ts";
import { serializeNode } from "../../lib/tree/evaluate.ts";
import { ownText, stringValueOf } from "../../lib/tree/leaf.ts";
import { compileXPath } from "../../lib/tree/xpath.ts";

const evaluate = (path, node, options) => compileXPath(parseXPath(path), path, options)(node);

function fieldOf(field, context, options) {
  const isList = Array.isArray(field);
  const one = isList ? field[0] : field;
  const { path, key, value = ".", ...rest } = typeof one === "string" ? { path: one } : one;
  const result = evaluate(path, context, options);
  const found = Array.isArray(result) ? result : [typeof result === "number" ? formatNumber(result) : String(result)];
  if (key) {
    const entries = found.map((node) => [fieldOf({ path: key, trim: rest.trim }, node, options), node]);
    const firsts = entries.filter(
      ([name], at) => name !== null && entries.findIndex(([other]) => other === name) === at,
    );
    return Object.fromEntries(firsts.map(([name, node]) => [name, fieldOf({ ...rest, path: value }, node, options)]));
  }
  const item = (node) => {
    if (rest.fields) return rowOf(rest.fields, node, options);
    let text = typeof node === "string" ? node : rest.as === "xml" ? serializeNode(node) : stringValueOf(node);
    if (!isList && !rest.as && path.endsWith("text()")) text = ownText(node.owner);
    if (rest.as === "number") return /^(|NaN)$/.test(text.trim()) ? null : Number(text);
    return rest.trim ? text.trim() : text;
  };
  return isList ? found.map(item) : found.length > 0 ? item(found[0]) : null;
}

const rowOf = (fields, node, options) =>
  Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, fieldOf(field, node, options)]));

/** The rows for a path that starts with a name. A field must not read anything that follows its record. */
export function expectedRows(xmlString, path, { fields, ...options }) {
  const [root] = records({ xmlString }, "/*", { ...options, fastPath: false });
  const matches = evaluate(`//${path}`, root, options);
  const isNested = ({ parent }) => parent !== undefined && (matches.includes(parent) || isNested(parent));
  return matches.filter((match) => !isNested(match)).map((match) => rowOf(fields, match, options));
}
