import { running } from "../command.mjs";
import { contendersOf } from "../kinds.mjs";

export const about = "the command with ten simple fields of each software as CSV, and with one more field of each kind";
export const records = 320_000;

export const contenders = contendersOf((fields) =>
  running((file) => ["select", file, "software", "--fields-json", JSON.stringify(fields), "--format", "csv"]),
);
