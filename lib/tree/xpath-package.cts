// Loaded at first use, like base/htmlparser2.cts. The package's own types leave parse() out.

interface Result {
  toArray?(): unknown[];
  num?: number;
  str?: string;
  b?: boolean;
}

interface XPathPackage {
  XNodeSet: { prototype: object };
  parse(expression: string): {
    evaluate(options: { node: unknown; position: number; size: number; allowAnyNamespaceForNoPrefix: boolean }): Result;
  };
}

export = (): XPathPackage => require("xpath");
