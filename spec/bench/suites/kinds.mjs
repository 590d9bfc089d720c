import { contendersOf } from "../kinds.mjs";

export const about = "records with ten simple fields of each software, and with one more field of each kind";
export const records = 320_000;

export const contenders = contendersOf((fields) => async (file) => {
  const { records: read } = await import("pulltag");
  return () => {
    let count = 0;
    for (const _ of read(file, "software", { fields })) count++;
    return count;
  };
});
