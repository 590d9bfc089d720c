import type { Tokenizer, TokenizerCallbacks } from "htmlparser2";
import load from "./htmlparser2.cts";
import { ignore } from "./maybe-promise.ts";

let library: ReturnType<typeof load.htmlparser2> | undefined;

export function loadMarkupTokenizer(): typeof Tokenizer {
  library ??= load.htmlparser2();
  return library.Tokenizer;
}

/**
 * Creates htmlparser2's tokenizer without entity decoding. The caller supplies only the callbacks that it needs. With
 * `recognizeSelfClosing`, a tag such as `<script/>` starts no raw text.
 */
export function markupTokenizer(
  xmlMode: boolean,
  callbacks: Partial<TokenizerCallbacks>,
  recognizeSelfClosing: boolean = xmlMode,
): Tokenizer {
  return new (loadMarkupTokenizer())(
    { xmlMode, recognizeSelfClosing, decodeEntities: false },
    {
      onattribdata: ignore,
      onattribentity: ignore,
      onattribend: ignore,
      onattribname: ignore,
      oncdata: ignore,
      onclosetag: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onend: ignore,
      onopentagend: ignore,
      onopentagname: ignore,
      onprocessinginstruction: ignore,
      onselfclosingtag: ignore,
      ontext: ignore,
      ontextentity: ignore,
      ...callbacks,
    },
  );
}

/** The values of htmlparser2's `QuoteType`, which cannot be imported without loading it. */
export const QUOTES = [undefined, "", "'", '"'] as const;

/** HTML elements that have no end tag. */
export const VOID_ELEMENTS: ReadonlySet<string> = new Set(
  "area base basefont br col embed frame hr img input link meta param source track wbr".split(" "),
);
