// Loaded on first use, like base/htmlparser2.cts.

export = {
  labels: (): typeof import("@exodus/bytes/encoding-lite.js") => module.require("@exodus/bytes/encoding-lite.js"),
  singleByte: (): typeof import("@exodus/bytes/single-byte.js") => module.require("@exodus/bytes/single-byte.js"),
  multiByte: (): typeof import("@exodus/bytes/multi-byte.js") => module.require("@exodus/bytes/multi-byte.js"),
};
