// All that unpacking needs on Node. It is built into a file of its own, which is loaded at first use.
export { decompress } from "./codecs.ts";
export { chooseMembers } from "./member-choice.ts";
export { openMembers } from "./members.ts";
