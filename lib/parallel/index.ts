export type { XmlRange } from "../records/range.ts";
export { type ParallelOptions, parallelRecords } from "./parallel-records.ts";
export { type SplitOptions, split } from "./split.ts";
