import assert from "node:assert/strict";
import { XmlError, XmlReader } from "../../lib/index.ts";

export async function* inChunks(whole, sizes = [1]) {
  for (let at = 0, turn = 0; at < whole.length; ) {
    const size = sizes[turn++ % sizes.length];
    yield whole.slice(at, at + size);
    at += size;
  }
}

const placed = ({ code, line, column, reason }) => `${code} ${line}:${column} ${reason}`;

/** All that a reader shows of a source: its nodes with their positions, its warnings, and its error. */
export async function trace(source, options = {}) {
  const result = { nodes: [], warnings: [], error: undefined };
  const reader = new XmlReader(source, { ...options, onWarning: (warning) => result.warnings.push(placed(warning)) });
  const shown = () => [
    reader.nodeType,
    reader.name,
    reader.namespaceURI,
    reader.value,
    reader.depth,
    reader.lineNumber,
    reader.linePosition,
  ];
  try {
    while (await reader.readAsync()) {
      result.nodes.push([...shown(), reader.isEmptyElement, reader.xmlLang]);
      while (reader.moveToNextAttribute()) result.nodes.push(shown());
    }
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    result.error = placed(error);
  }
  return result;
}

/** The root elements of a source as XML again, and the codes of the warnings. */
export async function reread(source, options = {}) {
  const warnings = [];
  const reader = new XmlReader(source, { ...options, onWarning: ({ code }) => warnings.push(code) });
  let xml = "";
  for await (const { nodeType } of reader) if (nodeType === "Element") xml += await reader.readOuterXmlAsync();
  return { xml, warnings };
}

export const xmlOf = async (source, options) => (await reread(source, options)).xml;

/** The XmlError that some work fails with. */
export async function faultOf(work) {
  try {
    await work();
  } catch (error) {
    assert.ok(error instanceof XmlError, error?.stack);
    return error;
  }
  assert.fail("Nothing was thrown.");
}

export async function collect(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

/** A source without end that tells how much was taken from it, and whether it was closed. */
export function endless(item = "<i>x</i>".repeat(500)) {
  const state = { pulls: 0, closed: false };
  const stream = new ReadableStream(
    {
      start: (controller) => controller.enqueue("<r>"),
      pull(controller) {
        state.pulls++;
        controller.enqueue(item);
      },
      cancel() {
        state.closed = true;
      },
    },
    { highWaterMark: 0 },
  );
  return Object.assign(state, { stream });
}

/** The warnings and the error of some reading, in the form that `trace` gives them. */
export async function outcomeOf(read) {
  const outcome = { warnings: [], error: undefined };
  try {
    await read((warning) => outcome.warnings.push(placed(warning)));
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    outcome.error = placed(error);
  }
  return outcome;
}
