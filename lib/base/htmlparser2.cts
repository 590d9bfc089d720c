// Dependencies that most programs never need are loaded at first use, to keep `import "pulltag"` quick.
// A require() of a literal name does that in Node, and bundlers still find it. These two are ES modules, which
// the plain `require` cannot load while a loader such as tsx is hooked in; `module.require` can.

export = {
  htmlparser2: (): typeof import("htmlparser2") => module.require("htmlparser2"),
  entities: (): typeof import("entities/decode") => module.require("entities/decode"),
};
