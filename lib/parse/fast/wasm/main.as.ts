// The module's exports. `npm run build:wasm` compiles it into compiled.ts.

export { writeCells } from "./cell-writer.as";
export { decode, decodeValues, encode, locateValues } from "./decoder.as";
export { writePlain } from "./plain-writer.as";
export { deepest, scan } from "./scanner.as";
export { countLineFeeds, countUnits, extraByteCount, lineFeedCount, normalizeLineEnds, validate } from "./text.as";
export { outputEnd, setOutputEnd, takeOutput, writeJson, writeXml } from "./writer.as";
