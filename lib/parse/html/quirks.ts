const DOCTYPE = /^doctype\s*html(?:\s*$|\s+system\s*["']|\s+public\s*(["'])(.*?)\1\s*(["'])?)/is;
/** The families of public identifiers from before HTML 4.01 Strict. */
const LEGACY =
  /^(?:html$|[-+]\/\/(?:advasoft|as\/|ietf|metrius|microsoft|netscape|o'reilly|silmaril|softquad|spyglass|sq\/|sun |w3o|webtechs)|-\/\/?w3c\/\/?dtd (?:html (?:3|4\.0 [ft]|experimental)|w3 html))/i;
const LEGACY_WITHOUT_SYSTEM_ID = /^-\/\/w3c\/\/dtd html 4\.01 (?:frameset|transitional)\/\//i;

/** Whether a DOCTYPE, given without `<!` and `>`, selects quirks mode (HTML §13.2.6.4.1). */
export function selectsQuirks(doctype: string): boolean {
  const match = DOCTYPE.exec(doctype);
  if (!match) return true;
  const [, , publicId = "", systemQuote] = match;
  return LEGACY.test(publicId) || (!systemQuote && LEGACY_WITHOUT_SYSTEM_ID.test(publicId));
}
