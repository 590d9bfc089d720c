// The Node implementation of decompression and archives. It is built as a separate file, loaded on first use.
export { decompress } from "./codecs.ts";
export { chooseMembers } from "./member-choice.ts";
export { openMembers } from "./members.ts";
