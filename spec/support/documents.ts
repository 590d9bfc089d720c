// Generators of XML for the property tests.
import fc from "fast-check";

const one = (...values) => fc.constantFrom(...values);
const joined = (part, maxLength) => fc.array(part, { maxLength }).map((parts) => parts.join(""));

/** The seed is fixed. SEED and RUNS in the environment search further. */
export const seeded = (numRuns) => ({
  seed: Number(process.env.SEED ?? 20261220),
  numRuns: numRuns * Number(process.env.RUNS ?? 1),
});

const name = one("a", "b", "item", "p:c", "q:c", "größe", "名前", "br", "link", "x.y-z_1", "\u{10000}", "n".repeat(70));
const space = one(" ", " ", "\n  ", "\t", "\r\n");
const words = one(
  "x",
  "two words",
  " ",
  "\n",
  "\r\n",
  "\r",
  "\t",
  "é",
  "😀",
  "語",
  "]",
  "]]",
  "\x85",
  "\u2028",
  "\ufffd",
  "-",
  "long ".repeat(9),
);
const references = one("&amp;", "&lt;", "&#65;", "&#x1F600;", "&#10;", "&#13;", "&#32;", "&quot;", "&plain;", "&none;");
const value = joined(fc.oneof(words, references, one(">")), 3);
const text = joined(fc.oneof(words, references, one("'", '"', "x>", "&marked;")), 4);
const aside = fc.oneof(
  joined(one("c", " ", "-x", "<a>", "&", "😀", "\n", "]]>"), 3).map((body) => `<!--${body}-->`),
  joined(one("d", ">", "? ", "<item>", "\n"), 3).map((body) => `<?pi ${body}?>`),
);
const cdata = joined(one("d", "]", "]]x", "<a>", "&", "😀", "\n", " "), 3).map((body) => `<![CDATA[${body}]]>`);

const attributes = fc
  .uniqueArray(
    fc.tuple(
      one("id", "k", "p:k", "xml:lang", "é", "__proto__", "t"),
      space,
      one("=", "=", " = "),
      one('"', "'"),
      value,
    ),
    {
      selector: ([key]) => key,
      maxLength: 4,
    },
  )
  .chain((list) =>
    one("", "", "", ' xmlns="urn:d"', ' xmlns:p="urn:other"', ' xml:space="preserve"', ' xmlns=""').map((extra) => [
      list,
      extra,
    ]),
  )
  .map(
    ([list, extra]) =>
      list.map(([key, lead, equals, quote, body]) => lead + key + equals + quote + body + quote).join("") + extra,
  );

const { content } = fc.letrec((tie) => ({
  content: joined(fc.oneof({ maxDepth: 4 }, text, tie("element"), tie("element"), aside, cdata), 4),
  element: fc
    .tuple(name, attributes, one("", "", " ", "\n"), fc.option(tie("content"), { freq: 4 }))
    .map(([tag, list, tail, inner]) =>
      inner === null ? `<${tag}${list}${tail}/>` : `<${tag}${list}${tail}>${inner}</${tag}${tail}>`,
    ),
}));

const ENTITIES = `<!ENTITY plain "p&#38;#38;q"><!ENTITY none ""><!ENTITY marked "m<b k='&plain;'>n</b>&none;o">`;
const declarations = joined(
  one(
    "<!ELEMENT a (b|(item,a?)+)*>",
    "<!ELEMENT b (#PCDATA|a)*>",
    '<!ATTLIST item t NMTOKENS " d  e " k CDATA #IMPLIED>',
    `<!ENTITY % pe "<!ATTLIST b id (x|y) 'x'>">%pe;`,
    '<!NOTATION n PUBLIC "n">',
    "<!-- ]> ' -->",
    "<?pi a?b > ' ?>",
    "\n",
  ),
  4,
);

export const soundDocument = fc
  .tuple(
    one("", '<?xml version="1.0"?>\n', "<?xml version='1.0' encoding='UTF-8' ?>"),
    fc.option(declarations),
    content,
    joined(fc.oneof(aside, space), 2),
  )
  .map(([declaration, dtd, inner, tail]) => {
    const body = dtd === null ? inner.replace(/&(plain|none|marked);/g, "e") : inner;
    const doctype = dtd === null ? "" : `<!DOCTYPE r [${ENTITIES}${dtd}]>\n`;
    return `${declaration}${doctype}<r xmlns:p="urn:p" xmlns:q="urn:q">${body}</r>${tail}`;
  });

const poison = one(
  ..."<>&;\"'=/!?-[]%# :\0\b\ufffe".split(""),
  "\ud800",
  "\udc00",
  "]]>",
  "--",
  "<!--",
  "<![CDATA[",
  "</a>",
  "<a>",
  "<br>",
  "&#0;",
  "&nbsp;",
  "&#xD83D;",
  ' k="1"',
  "<?xml version='1.0'?>",
  "<!DOCTYPE r>",
  "%pe;",
  "",
);

export const damagedDocument = fc
  .tuple(
    soundDocument,
    fc.array(fc.tuple(fc.nat(9999), one(0, 0, 1, 1, 3, 10_000), poison), { minLength: 1, maxLength: 3 }),
  )
  .map(([sound, wounds]) =>
    wounds.reduce((xml, [where, cut, put]) => {
      const at = (where * 7919) % (xml.length + 1);
      return xml.slice(0, at) + put + xml.slice(at + cut);
    }, sound),
  );

export const chunkSizes = fc.array(one(1, 2, 3, 7, 16, 50, 200, 5000), { minLength: 1, maxLength: 4 });
