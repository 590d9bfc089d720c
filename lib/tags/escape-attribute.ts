import { ESCAPES } from "../render/context.ts";

export const ESCAPE_ATTRIBUTE = {
  values: ESCAPES,
  literal: true,
  description: "How to escape the value. By default, this depends on its context in the output.",
} as const;
