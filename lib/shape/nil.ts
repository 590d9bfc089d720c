import type { Name } from "../parse/names.ts";
import type { Parser } from "../parse/parser.ts";

const SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance";

/** Whether an attribute of the parser's start tag is `xsi:nil`, under any prefix. */
export const isNilName = ({ namespaces }: Parser, name: Name): boolean =>
  name.localName === "nil" && namespaces.attributeUri(name) === SCHEMA_INSTANCE;

export const saysNil = (value: string): boolean => /^\s*(true|1)\s*$/.test(value);
