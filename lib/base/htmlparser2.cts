// Dependencies that most programs never need are loaded on first use, to keep `import "pulltag"` fast. A require() of a
// literal name does that in Node, and bundlers still find it. These two are ES modules, which `require` cannot load
// while a loader such as tsx is registered. `module.require` can.

export = {
  htmlparser2: (): typeof import("htmlparser2") => module.require("htmlparser2"),
  entities: (): typeof import("entities/decode") => module.require("entities/decode"),
};
