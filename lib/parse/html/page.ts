import type { OpenElement, OpenElements } from "./open-elements.ts";

/** What the rules for start and end tags remember about one page. */
export interface Page {
  readonly elements: OpenElements;
  /** Undefined until the DOCTYPE, or the first content, decides it. */
  isQuirks: boolean | undefined;
  /** The "form element pointer". It lasts until `</form>`, even if another end tag closes the form. */
  form: OpenElement | undefined;
}

export const newPage = (elements: OpenElements): Page => ({ elements, isQuirks: undefined, form: undefined });
