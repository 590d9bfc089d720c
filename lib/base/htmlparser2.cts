// Dependencies that most programs never need are loaded at first use, to keep `import "pulltag"` quick.
// A require() of a literal name does that in Node, and bundlers still find it.

export = {
  htmlparser2: (): typeof import("htmlparser2") => require("htmlparser2"),
  entities: (): typeof import("entities/decode") => require("entities/decode"),
};
