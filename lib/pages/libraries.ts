import type { TagLibrary } from "../render/tag-types.ts";
import { coreTags } from "../tags/core/library.ts";
import { formatTags } from "../tags/fmt/library.ts";
import { formTags } from "../tags/fp/library.ts";
import { saxTags } from "../tags/sax/library.ts";

/** The built-in tag libraries, by the names of their descriptors in tld/. */
export const BUILT_IN: ReadonlyMap<string, TagLibrary> = new Map([
  ["taglib.tld", saxTags],
  ["core.tld", coreTags],
  ["fp.tld", formTags],
  ["fmt.tld", formatTags],
]);

const JSTL_CORE = /^(http:\/\/java\.sun\.com\/(jsp\/)?jstl\/core|jakarta\.tags\.core)$/;
const JSTL_FMT = /^(http:\/\/java\.sun\.com\/(jsp\/)?jstl\/fmt|jakarta\.tags\.fmt)$/;

/** The tag library that a directive's `uri` names: by its own URI, or by its descriptor's file name in any folder. */
export function libraryFor(uri: string, own: readonly TagLibrary[]): TagLibrary | undefined {
  const file = uri.slice(uri.lastIndexOf("/") + 1);
  const found = [...own, ...BUILT_IN.values()].find((library) => library.uri === uri || library.uri === file);
  return found ?? (JSTL_CORE.test(uri) ? coreTags : JSTL_FMT.test(uri) ? formatTags : BUILT_IN.get(file));
}

/**
 * Whether a name is parsed as a tag. Without a directive, only known `fmt` tags are, and other `fmt` names stay text.
 */
export function readsAsTag(library: TagLibrary | undefined, name: string, hasDirective: boolean): boolean {
  if (library !== formatTags || hasDirective) return library !== undefined;
  return library.tags.some(({ definition }) => definition.name === name);
}
