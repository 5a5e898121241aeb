import type { Parameters } from "../../../database/statement.js";
import type { Micros } from "../../../time/micros.js";

/** What finds a block in `telemetry_blocks`. */
export interface BlockKey {
  readonly id: string;
  readonly day: Micros;
}

/** SQL for the rows of `telemetry_blocks` of some blocks, each with its `parts`. */
export function blocksOf(blocks: readonly (BlockKey & { parts: number })[], parameters: Parameters): string {
  const chosen = parameters.table("chosen", blocks, { id: "uuid", parts: "int" });
  return `(SELECT * FROM telemetry_blocks JOIN ${chosen} USING (id) WHERE ${isOneOf(blocks, parameters)})`;
}

/**
 * SQL for whether a row of `telemetry_blocks` is one of some blocks, in a form that prunes partitions and uses the key.
 */
export function isOneOf(blocks: readonly BlockKey[], parameters: Parameters): string {
  const days = new Set(blocks.map(({ day }) => day));
  const ids = new Set(blocks.map(({ id }) => id));
  return `day = ANY (${parameters.times([...days])}) AND id = ANY (${parameters.list([...ids], "uuid")})`;
}
