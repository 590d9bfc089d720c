import type { ParquetWriter } from "hyparquet-writer";
import type { CompiledField } from "../../records/fields.ts";

/** A Parquet schema is a tree, listed depth first. */
export type Schema = ParquetWriter["schema"];

/** A column of values. Its levels say how many of the elements on its path are optional or repeated, and repeated. */
export interface Leaf {
  path: string[];
  type: "BYTE_ARRAY" | "BOOLEAN" | "INT32" | "INT64" | "DOUBLE";
  maxDefinition: number;
  maxRepetition: number;
}

export const TEXT = { type: "BYTE_ARRAY", converted_type: "UTF8" } as const;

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

/** Readers reject a file without columns, so if there are no fields, there is a single column that is always null. */
export function schemaOf(fields: CompiledField[]): Schema {
  const members: Schema =
    fields.length > 0 ? fields.flatMap(fieldSchemaOf) : [{ name: "record", repetition_type: "OPTIONAL", ...TEXT }];
  return [{ name: "root", num_children: fields.length || 1 }, ...members];
}

export function leavesOf(schema: Schema): Leaf[] {
  const leaves: Leaf[] = [];
  let next = 1;
  function visit(count: number, outer: Omit<Leaf, "type">): void {
    for (let left = count; left > 0; left--) {
      const { name, type, repetition_type: repetition, num_children: children = 0 } = schema[next++];
      const own = {
        path: [...outer.path, name],
        maxDefinition: outer.maxDefinition + Number(repetition !== "REQUIRED"),
        maxRepetition: outer.maxRepetition + Number(repetition === "REPEATED"),
      };
      if (type) leaves.push({ ...own, type: type as Leaf["type"] });
      else visit(children, own);
    }
  }
  visit(schema[0].num_children ?? 0, { path: [], maxDefinition: 0, maxRepetition: 0 });
  return leaves;
}
