import type { Table } from "../table.js";
import type { STAGE_EXAMPLES } from "../vocabulary.js";
import { evaluate } from "./eval.js";
import { extract } from "./extract.js";
import { fields } from "./fields.js";
import { limit } from "./limit.js";
import { sort } from "./sort.js";
import { stats } from "./stats.js";
import { top } from "./top.js";
import { where } from "./where.js";

/** For each stage, the function that parses the text after its name and updates the table. */
export const STAGES: Record<keyof typeof STAGE_EXAMPLES, (table: Table) => void> = {
  stats,
  where,
  eval: evaluate,
  extract,
  top,
  sort,
  limit,
  fields,
};
