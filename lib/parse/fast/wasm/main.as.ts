// The module's exports. `npm run build:wasm` compiles it into compiled.ts.

export { decode, decodeValues, encode, locateValues } from "./decoder.as";
export { search } from "./names.as";
export { writePlain } from "./plain-writer.as";
export { deepest, scan } from "./scanner.as";
export { countLineFeeds, countUnits, extraByteCount, lineFeedCount, normalizeLineEnds, validate } from "./text.as";
export { escapeValue, outputEnd, setOutputEnd, takeOutput, writeJson, writeXml } from "./writer.as";
