import load from "../../base/htmlparser2.cts";

/** An attribute's text as a browser reads it. */
export function decodeReferences(written: string): string {
  return written.includes("&") ? load.entities().decodeHTMLAttribute(written) : written;
}

/** Whether what is printed next could complete a character reference. */
export const endsInReference = (written: string): boolean => /&#?\w*$/.test(written);
