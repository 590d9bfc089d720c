import { writeCatalogue } from "../inputs.mjs";

export const about = "look back from each record under one parent; linear time gives a ratio near 10 between the files";
export const inputs = (scratch) => [100_000, 1_000_000].map((count) => writeCatalogue(scratch, count));

const taking = (field) => async (file) => {
  const { records } = await import("pulltag");
  return () => {
    let characters = 0;
    for (const { value } of records(file, "software", { fields: { value: field } })) characters += value?.length ?? 0;
    return characters;
  };
};

export const contenders = {
  "its own year": taking("year"),
  "the first year": taking("../software/year"),
  "the year before": taking("preceding-sibling::software[1]/year"),
  "how many before": taking("count(preceding-sibling::software)"),
};
