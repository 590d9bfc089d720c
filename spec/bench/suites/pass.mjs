import { readFileSync } from "node:fs";
import { bytesOf, feed, writeWords } from "../inputs.mjs";

export const about = "read every name, attribute value and text; the result is elements/attributes/characters";

export const generated = (scratch) => [writeWords(scratch, 1_000_000)];

class Tally {
  elements = 0;
  attributes = 0;
  characters = 0;
  depth = 0;

  element(name, attributes, decode) {
    this.elements++;
    this.depth++;
    this.characters += name.length;
    for (const key in attributes) this.attribute(key, decode ? decode(attributes[key]) : attributes[key]);
  }

  attribute(name, value) {
    this.attributes++;
    this.characters += name.length + value.length;
  }

  text(text) {
    if (this.depth > 0) this.characters += text.length;
  }

  toString() {
    return `${this.elements}/${this.attributes}/${this.characters}`;
  }
}

/** `prepare` sets a peer's handlers, and gives it and the name of its last call. */
const peer = (load, prepare) => async (file) => {
  const library = await load();
  return () => {
    const tally = new Tally();
    const [parser, end] = prepare(library, tally);
    feed(file, parser);
    parser[end]();
    return String(tally);
  };
};

const cursor = (fastPath) => async (file) => {
  const { XmlReader } = await import("pulltag");
  return () => {
    const tally = new Tally();
    const reader = new XmlReader(file, { ignoreDTD: true, fastPath });
    while (reader.read()) {
      const type = reader.nodeType;
      if (type === "Element") {
        tally.elements++;
        tally.characters += reader.name.length;
        while (reader.moveToNextAttribute()) tally.attribute(reader.name, reader.value);
      } else if (type === "Text" || type === "Whitespace" || type === "CDATA" || type === "SignificantWhitespace") {
        if (reader.depth > 0) tally.characters += reader.value.length;
      }
    }
    return String(tally);
  };
};

export const contenders = {
  pulltag: cursor(true),
  "no fast path": cursor(false),

  saxes: peer(
    () => import("saxes"),
    ({ SaxesParser }, tally) => {
      const parser = new SaxesParser();
      parser.on("opentag", (tag) => tally.element(tag.name, tag.attributes));
      parser.on("closetag", () => tally.depth--);
      parser.on("text", (text) => tally.text(text));
      parser.on("cdata", (text) => tally.text(text));
      return [parser, "close"];
    },
  ),

  sax: peer(
    () => import("sax"),
    ({ default: sax }, tally) => {
      const parser = sax.parser(true);
      parser.onopentag = (tag) => tally.element(tag.name, tag.attributes);
      parser.onclosetag = () => tally.depth--;
      parser.ontext = parser.oncdata = (text) => tally.text(text);
      return [parser, "close"];
    },
  ),

  saxen: peer(
    () => import("saxen"),
    ({ Parser }, tally) => {
      const parser = new Parser();
      parser.on("openTag", (name, attributes, decode) => tally.element(name, attributes(), decode));
      parser.on("closeTag", () => tally.depth--);
      parser.on("text", (text, decode) => tally.text(decode(text)));
      parser.on("cdata", (text) => tally.text(text));
      // It takes an internal DTD for faulty markup.
      parser.on("error", () => {});
      return [parser, "end"];
    },
  ),

  ltx: peer(
    () => import("ltx/src/parsers/ltx.js"),
    ({ default: Parser }, tally) => {
      const parser = new Parser();
      parser.on("startElement", (name, attributes) => tally.element(name, attributes));
      parser.on("endElement", () => tally.depth--);
      parser.on("text", (text) => tally.text(text));
      return [parser, "end"];
    },
  ),

  htmlparser2: peer(
    () => import("htmlparser2"),
    ({ Parser }, tally) => {
      const handlers = {
        onopentag: (name, attributes) => tally.element(name, attributes),
        onclosetag: () => tally.depth--,
        ontext: (text) => tally.text(text),
      };
      return [new Parser(handlers, { xmlMode: true }), "end"];
    },
  ),

  async "sax-wasm"(file) {
    const { SAXParser, SaxEventType: Event } = await import("sax-wasm");
    const parser = new SAXParser(Event.OpenTag | Event.Attribute | Event.Text | Event.Cdata);
    await parser.prepareWasm(readFileSync(new URL(import.meta.resolve("sax-wasm/lib/sax-wasm.wasm"))));
    return () => {
      const tally = new Tally();
      parser.eventHandler = (event, data) => {
        if (event === Event.OpenTag) tally.element(data.name);
        else if (event === Event.Attribute) tally.attribute(data.name.value, data.value.value);
        else tally.text(data.value);
      };
      for (const bytes of bytesOf(file)) parser.write(bytes);
      parser.end();
      return String(tally);
    };
  },
};

export const commands = {
  xmlwf: (file) => ["xmlwf", "-n", file],
  xmllint: (file) => ["xmllint", "--stream", "--noout", file],
};
