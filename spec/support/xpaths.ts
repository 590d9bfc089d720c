// Documents and XPath expressions to compare with xmllint. They avoid what libxml2 does otherwise than XPath 1.0 says,
// which spec/path/evaluator.spec.ts covers: the following axis of an attribute, the order of namespace nodes, and
// numbers with an exponent or more than 15 digits.
import fc from "fast-check";

const one = (...values) => fc.constantFrom(...values);
const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))).map((all) => all.join(""));
const call = (name, ...args) => joined(name, "(", ...args.flatMap((arg, at) => (at > 0 ? [", ", arg] : [arg])), ")");

const leaf = one("1", "2", " 2.5 ", "x y", "\u{1F600}é", "i2", "<![CDATA[3]]>", "<!--c-->", "<?t 1?>", "<?u v?>");
const ATTRIBUTES = [
  "",
  ' k="1"',
  ' k="2" p:k="x"',
  ' xml:lang="en-GB"',
  ' xml:lang="de" k="i1 i3"',
  ' xmlns:q="urn:q"',
];
const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      one("a", "a", "b", "p:a"),
      one(...ATTRIBUTES),
      fc.array(fc.oneof({ maxDepth: 3 }, leaf, tie("element"), tie("element")), { maxLength: 4 }),
    )
    .map(([name, attributes, content]) => `<${name} #${attributes}>${content.join("")}</${name}>`),
}));

const root = joined('<r xmlns:p="urn:p" #>', element, leaf, element, element, "</r>");

// libxml2 leaves the root element out of the preceding axis unless something comes before it.
export const document = fc.oneof(root, root, joined("<?t 0?>", root, "<!--z-->")).map((xml) => {
  let count = 0;
  return xml.replaceAll("#", () => `n="${++count}" xml:id="i${count}"`);
});

const axis = one(
  ..."ancestor ancestor-or-self child descendant descendant-or-self following following-sibling".split(" "),
  ..."parent preceding preceding-sibling self".split(" "),
);
const nodeTest = one(
  ..."* * * a a b p:a node() node() node() text() comment() processing-instruction() processing-instruction('t')".split(
    " ",
  ),
);
const afterAttribute = one(
  "",
  "",
  "",
  "/..",
  "/ancestor::*[2]",
  "/self::node()",
  "/preceding::*[1]",
  "/following-sibling::*",
);
const attribute = joined("/attribute::", one("*", "k", "n", "p:k", "node()", "*[2]", "*[last()]"), afterAttribute);
const namespace = joined("/namespace::", one("*", "p", "q", "xml", "node()"));
const STRINGS = [
  "''",
  "'1'",
  "'x'",
  "' 2 '",
  "'x y'",
  "'\u{1F600}'",
  "'a\u{1F600}éb'",
  "'i2 i4'",
  "'en'",
  "'EN-gb'",
  "'de'",
];

const literals = {
  string: one(...STRINGS),
  number: one("0", "1", "2", "3", "1.5", "-2.5", "(0 div 0)", "(1 div 0)"),
  boolean: one("true()", "false()"),
};

const anyOf = ({ nodes, string, number, boolean }) => fc.oneof(nodes, string, number, boolean);

/** Every function and operator, applied to the given operands. */
function applied(operands) {
  const { nodes, string, number, boolean } = operands;
  const [any, text] = [anyOf(operands), fc.oneof(string, nodes)];
  return {
    nodes,
    string: fc.oneof(
      string,
      call(one("name", "local-name", "namespace-uri"), nodes),
      call(one("string", "normalize-space"), fc.oneof(text, boolean)),
      call(one("concat", "substring-before", "substring-after"), text, text),
      call("substring", text, number),
      call("substring", text, number, number),
      call("translate", text, string, string),
    ),
    number: fc.oneof(
      number,
      call(one("count", "sum"), nodes),
      call(one("number", "floor", "ceiling", "round"), any),
      call("string-length", text),
      joined("(", any, one(" + ", " - ", " * ", " mod "), literals.number, ")"),
      joined("(-", number, " div 4)"),
    ),
    boolean: fc.oneof(
      call(one("boolean", "not"), any),
      call(one("contains", "starts-with"), text, text),
      joined("(", any, one(" = ", " != "), any, ")"),
      joined("(", any, one(" < ", " <= ", " > ", " >= "), any, ")"),
      joined("(", any, one(" and ", " or "), any, ")"),
    ),
  };
}

const inPredicate = applied({
  nodes: fc.oneof(one(".", "@k", "@n", "*"), joined(axis, "::", nodeTest, one("", "[1]", "[last()]"))),
  string: fc.oneof(literals.string, call(one("string", "normalize-space", "name", "local-name", "namespace-uri"))),
  number: fc.oneof(literals.number, call(one("position", "last", "string-length"))),
  boolean: literals.boolean,
});
const position = one("1", "2", "last()", "position() < 3", "position() > 1");
const condition = fc.oneof(
  position,
  position,
  anyOf(inPredicate),
  anyOf(inPredicate),
  one("lang('en')", "lang('DE')", "number() > 1"),
);
const predicate = fc.oneof(one(""), joined("[", condition, "]"));
const step = joined(axis, "::", nodeTest, predicate, one("", "", "", "[1]"));
const start = one("/", "//", "//", "//*/", "/r/*[2]/", "//a/", "id('i3 i2')/", "id(//@k)/");
const path = joined(start, fc.oneof(step, joined(step, one("/", "//"), step)), fc.oneof(one(""), one(""), attribute));

// Asked for the first node of a bare union, libxml2 ends the second walk early and then miscounts last().
const union = joined("((", path, " | ", path, ")/self::node())", predicate);

/** Its paths are absolute, so it means the same from any node. */
export const nodeSet = fc.oneof(path, path, path, union);

const top = applied({ ...literals, nodes: fc.oneof(nodeSet, one("//@n", "//@k", "//text()", "//a")) });
export const scalar = fc.oneof(
  top.string,
  top.number,
  top.boolean,
  call("count", joined(path, namespace)),
  call(one("name", "string"), joined(path, "/namespace::q")),
);
