// Loaded at first use, like base/htmlparser2.cts.

export = {
  labels: (): typeof import("@exodus/bytes/encoding-lite.js") => require("@exodus/bytes/encoding-lite.js"),
  singleByte: (): typeof import("@exodus/bytes/single-byte.js") => require("@exodus/bytes/single-byte.js"),
  multiByte: (): typeof import("@exodus/bytes/multi-byte.js") => require("@exodus/bytes/multi-byte.js"),
};
