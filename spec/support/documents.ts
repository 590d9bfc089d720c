// Generators of XML for the property tests.
import fc from "fast-check";
import { RUNS_ALL } from "./world.ts";

const one = (...values) => fc.constantFrom(...values);
const joined = (part, maxLength) => fc.array(part, { maxLength }).map((parts) => parts.join(""));

/** The seed is fixed, and `npm test` runs the first fifth of the cases. SEED and RUNS in the environment search further. */
export const seeded = (numRuns) => ({
  seed: Number(process.env.SEED ?? 20261220),
  numRuns: Math.ceil(numRuns * Number(process.env.RUNS ?? (RUNS_ALL ? 1 : 0.2))),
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

const badBytes = one([0xff], [0x80], [0xc3], [0xe8, 0xaa], [0xed, 0xa0, 0x80], [0xc0, 0xaf], [0xf4, 0x90, 0x80, 0x80]);

/** A sound or damaged document as UTF-8, sometimes with bytes that are not. */
export const documentBytes = fc
  .tuple(
    fc.oneof(soundDocument, soundDocument, damagedDocument),
    fc.option(fc.tuple(fc.nat(9999), badBytes), { freq: 4 }),
    fc.nat(3),
  )
  .map(([xml, damage, chance]) => {
    const bytes = Buffer.from(xml);
    if (damage === null || chance > 0) return bytes;
    const at = (damage[0] * 7919) % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, at), Buffer.from(damage[1]), bytes.subarray(at)]);
  });

const cellText = joined(
  one(
    ..."a7 ,;\"'\\\t\n=+-@.é😀語>".match(/./gsu),
    "-1.5",
    "\r\n",
    "\u00a0",
    "\u3000",
    "＝",
    "\u2028",
    "&amp;",
    "&lt;",
    "&#13;",
    "&#10;",
    "&#61;",
    "&#x1F600;",
  ),
  4,
);
const cellAttributes = fc
  .uniqueArray(
    fc.oneof(
      fc.tuple(
        one("id", "p:k", "q:j", "xml:lang", "__proto__"),
        cellText.map((body) => body.replaceAll('"', "&quot;")),
      ),
      one(["k", "x"], ["k", "é"], ["k", "&#120;"], ["k", ""], ["k", "1"], ["id", "2"]),
      one(["xmlns", "urn:d"], ["xmlns", ""], ["xmlns:p", "urn:other"], ["id", "3"], ["p:type", "q:t"]),
    ),
    { selector: ([key]) => key, maxLength: 3 },
  )
  .map((list) => list.map(([key, body]) => ` ${key}="${body}"`).join(""));
const { cell } = fc.letrec((tie) => ({
  inner: joined(
    fc.oneof(
      { maxDepth: 3 },
      cellText,
      tie("cell"),
      tie("cell"),
      one("", "<!--c-->", "<![CDATA[]]>", '<![CDATA[&<"]]>'),
    ),
    4,
  ),
  cell: fc
    .tuple(one("a", "a", "b", "b", "p:c", "名前", "item"), cellAttributes, fc.option(tie("inner"), { freq: 6 }))
    .map(([tag, list, inner]) => (inner === null ? `<${tag}${list}/>` : `<${tag}${list}>${inner}</${tag}>`)),
}));

/** A dump of `item` records that the fast path can take whole, with values that each output format must escape. */
export const plainDump = fc
  .tuple(
    one("", ' xmlns="urn:&quot;r"'),
    fc.array(fc.tuple(cellAttributes, joined(cell, 4), one("item", "item", "item", "other")), { maxLength: 5 }),
    cellText,
  )
  .map(([own, items, title]) => {
    const records = items.map(([list, inner, tag]) => `<${tag}${list}>${inner}</${tag}>\n`).join("");
    return Buffer.from(
      `<r xmlns:p="urn:p" xmlns:q="urn:q"${own}><s id="${title.replaceAll('"', "")}">${records}</s>${records}</r>`,
    );
  });
