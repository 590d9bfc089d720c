// Node loads saxes four times as fast through require() as through import, which first scans it for exports.
// saxes declares these members private. spec/parse/saxes-internals.spec.ts fails if any of them changes.

declare class SaxesInternals {
  constructor(options: { position: boolean; fragment: boolean });
  chunk: string;
  i: number;
  prevI: number;
  state: number;
  stateTable: (() => void)[];
  text: string;
  name: string;
  entity: string;
  piTarget: string;
  entityReturnState: number;
  tag: { name: string } | null;
  tags: { name: string }[];
  sawRoot: boolean;
  closedRoot: boolean;
  doctype: boolean;
  xmlDeclPossible: boolean;
  xmlDecl: { version?: string; encoding?: string; standalone?: string };
  isChar(code: number): boolean;
  getCode10(): number;
  getCode11(): number;
  setXMLVersion(version: string): void;
  fail(message: string): void;
  parseEntity(name: string): string;
  sEntity(): void;
  sDTDPIEnding(): void;
  handleTextInRoot(): void;
  handleTextOutsideRoot(): void;
  pushAttribPlain(name: string, value: string): void;
  openTag(): void;
  openSelfClosingTag(): void;
  closeTag(): void;
}

const Saxes: typeof SaxesInternals = require("saxes").SaxesParser;

export = Saxes;
