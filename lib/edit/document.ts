import type { Stats } from "node:fs";
import { XmlError } from "../base/errors.ts";
import { readFailure } from "../input/chunks.ts";
import { isGzip } from "../input/compression.ts";
import { node } from "../input/platform.ts";
import { withoutModeAdvice } from "../parse/document.ts";
import type { XmlElement } from "../tree/element.ts";
import { FileEncoding } from "./file-encoding.ts";
import { readSpans, type Span } from "./spans.ts";

/** A file is held in memory and parsed again after each edit, so its size is bounded. */
const LARGEST_FILE = 16 * 2 ** 20;

/** Keeps hold of one element through edits. Its ordinal is -1 once the element is gone. */
export interface Anchor {
  ordinal: number;
}

export interface Splice {
  start: number;
  end: number;
  text: string;
  /** Whether the elements that start in the span are gone. With `"inner"`, the first has a successor. */
  removes?: "all" | "inner";
}

const stampOf = ({ ino, size, mtimeMs }: Stats): string => `${ino} ${size} ${mtimeMs}`;

export function editError(reason: string): XmlError {
  return new XmlError("EDIT", reason);
}

function tooLarge(name: string): XmlError {
  return new XmlError(
    "LIMIT",
    `"${name}" is, or would become, larger than the ${LARGEST_FILE / 2 ** 20} MiB that a form edits.`,
  );
}

/** An XML file as text that is edited by splices. Each is parsed at once, so the text is always well formed. */
export class EditedDocument {
  private readonly anchors: Anchor[] = [];
  private byElement: Map<XmlElement, Span> | undefined = undefined;
  text: string;
  /** The file's own line end. */
  readonly newline: string;

  private constructor(
    readonly path: string,
    readonly name: string,
    readonly encoding: FileEncoding,
    private readonly stamp: string,
    private spans: Span[],
  ) {
    this.text = encoding.text;
    this.newline = /\r\n?|\n/.exec(this.text)?.[0] ?? "\n";
  }

  static async open(path: string, name: string): Promise<EditedDocument> {
    const { stat, readFile } = node("fs").promises;
    let status: Stats;
    let bytes: Uint8Array;
    try {
      status = await stat(path);
      if (status.size > LARGEST_FILE) throw tooLarge(name);
      bytes = await readFile(path);
    } catch (error) {
      throw readFailure(error, name);
    }
    if (isGzip(bytes)) throw editError(`"${name}" is compressed, so a form cannot edit it. Unpack it.`);
    const encoding = new FileEncoding(bytes, name);
    return new EditedDocument(path, name, encoding, stampOf(status), await readSpans(encoding.text, path, name));
  }

  get root(): XmlElement {
    return this.spans[0].element;
  }

  get isChanged(): boolean {
    return this.text !== this.encoding.text;
  }

  /** Whether someone who takes no lock, such as a person with an editor, has changed the file since it was read. */
  async isStale(): Promise<boolean> {
    return stampOf(await node("fs").promises.stat(this.path)) !== this.stamp;
  }

  bytes(): Uint8Array {
    this.encoding.checkRoundTrip();
    const bytes = this.encoding.encode(this.text);
    if (bytes.length > LARGEST_FILE) throw tooLarge(this.name);
    return bytes;
  }

  spanOf(element: XmlElement): Span {
    this.byElement ??= new Map(this.spans.map((span) => [span.element, span]));
    return this.byElement.get(element) as Span;
  }

  /** The element that starts at this offset. */
  spanAt(offset: number): Span {
    return this.spans.find(({ start, isSynthetic }) => start === offset && !isSynthetic) as Span;
  }

  anchor({ ordinal }: Span): Anchor {
    const anchor = { ordinal };
    this.anchors.push(anchor);
    return anchor;
  }

  resolve({ ordinal }: Anchor): Span {
    if (ordinal < 0) throw editError("The selected element has been removed.");
    return this.spans[ordinal];
  }

  /** If the result is not well formed, this throws and nothing changes. */
  async splice({ start, end, text, removes }: Splice): Promise<void> {
    const edited = this.text.slice(0, start) + text + this.text.slice(end);
    const spans = await readSpans(edited, this.path, this.name).catch((error: XmlError) => {
      throw editError(
        `The edit would leave "${this.name}" malformed. ${error.reason && withoutModeAdvice(error.reason)}`,
      );
    });
    for (const anchor of this.anchors) {
      const at = anchor.ordinal < 0 ? -1 : this.spans[anchor.ordinal].start;
      if (at >= end) anchor.ordinal += spans.length - this.spans.length;
      else if (removes === "all" ? at >= start : removes === "inner" && at > start) anchor.ordinal = -1;
    }
    this.text = edited;
    this.spans = spans;
    this.byElement = undefined;
  }
}
