// Loaded at first use, like base/htmlparser2.cts.

export = {
  xss: (): typeof import("xss") => module.require("xss"),
};
