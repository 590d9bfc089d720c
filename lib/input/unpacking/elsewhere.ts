// Replaces node.ts in a bundle for a browser or an edge runtime.
import { XmlError } from "../../base/errors.ts";

function refuse(format: string): never {
  throw new XmlError(
    "COMPRESSION",
    `This is a ${format} file, which can be read only on Node. Extract it first, or use gzip.`,
  );
}

export { refuse as decompress, refuse as openMembers };
