import type { ParquetWriter } from "hyparquet-writer";
import type { CompiledField } from "../../records/fields.ts";

/** A Parquet schema is a tree, listed depth first. */
type Schema = ParquetWriter["schema"];

const TEXT = { type: "BYTE_ARRAY", converted_type: "UTF8" } as const;

/** The schema of a single value of a field. For a list, that is the schema of one item. */
function itemSchemaOf({ as, fields, keyed }: CompiledField, name: string): Schema {
  const own = { name, repetition_type: "OPTIONAL" } as const;
  if (keyed) {
    return [
      { ...own, converted_type: "MAP", num_children: 1 },
      { name: "key_value", repetition_type: "REPEATED", num_children: 2 },
      { name: "key", repetition_type: "REQUIRED", ...TEXT },
      ...itemSchemaOf(keyed[1], "value"),
    ];
  }
  // Parquet has no struct without members.
  if (fields?.length === 0) return [{ ...own, type: "BYTE_ARRAY", converted_type: "JSON" }];
  if (fields) return [{ ...own, num_children: fields.length }, ...fields.flatMap(fieldSchemaOf)];
  if (as === "number") return [{ ...own, type: "DOUBLE" }];
  return [as === "boolean" ? { ...own, type: "BOOLEAN" } : { ...own, ...TEXT }];
}

function fieldSchemaOf(field: CompiledField): Schema {
  if (!field.isList) return itemSchemaOf(field, field.name);
  return [
    { name: field.name, repetition_type: "OPTIONAL", converted_type: "LIST", num_children: 1 },
    { name: "list", repetition_type: "REPEATED", num_children: 1 },
    ...itemSchemaOf(field, "element"),
  ];
}

/**
 * The schema for these fields, and the names of its columns. Readers reject a file without columns, so if there are no
 * fields, a single column is written that is always null.
 */
export function tableOf(fields: CompiledField[]): { schema: Schema; columns: string[] } {
  const columns = fields.length > 0 ? fields.map(({ name }) => name) : ["record"];
  const members: Schema =
    fields.length > 0 ? fields.flatMap(fieldSchemaOf) : [{ name: columns[0], repetition_type: "OPTIONAL", ...TEXT }];
  return { schema: [{ name: "root", num_children: columns.length }, ...members], columns };
}
