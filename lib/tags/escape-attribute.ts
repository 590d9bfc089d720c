import { ESCAPES } from "../render/context.ts";

export const ESCAPE_ATTRIBUTE = {
  values: ESCAPES,
  literal: true,
  description: "How to escape the value, in place of what its place in the output calls for.",
} as const;
