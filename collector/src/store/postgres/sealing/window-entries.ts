import type { Parameters } from "../../../database/statement.js";
import { DAY } from "../../../time/micros.js";
import { ENTRY_COLUMNS } from "../../tables.js";
import { LABELS } from "../blocks/block.js";
import type { Layout } from "../packing/layout.js";
import { inWindow, type ServicePlan } from "./plan.js";
import type { Window } from "./window.js";

const CONTENT = [...LABELS, "trace_id", "span_id", "message"].join(", ");

/** The pieces of SQL from which a layout selects a window's entries. */
export interface WindowSql {
  /** Selects all the rows. A WHERE may follow. */
  readonly rows: string;
  readonly isInWindow: string;
  /** Whether a row's service has a plan. */
  readonly isPlanned: string;
  /** The blocks that are replaced, named `block`. */
  readonly replacedBlocks: string;
}

/** SQL for whether a row of `telemetry_blocks` is one that a window's sealing replaces. */
export function isReplaced(window: Window, plans: readonly ServicePlan[], parameters: Parameters): string {
  const ids = plans.flatMap(({ replaced }) => replaced.map(({ id }) => id));
  return `day = ${parameters.time(window.day)} AND id = ANY (${parameters.list(ids, "uuid")})`;
}

/** SQL for the `BlockEntry` of the window's rows and of the blocks that are replaced, by service and then in order. */
export function windowEntriesSql(
  layout: Layout,
  window: Window,
  plans: readonly ServicePlan[],
  parameters: Parameters,
): string {
  const day = parameters.time(window.day);
  const service = `(${parameters.bind(serviceIndexes(plans))}::text::jsonb -> tenant -> source_name)`;
  const sql: WindowSql = {
    rows: `SELECT ${ENTRY_COLUMNS.join(", ")} FROM ${layout.rowsTable}`,
    isInWindow: inWindow(window, parameters),
    isPlanned: `${service} IS NOT NULL`,
    replacedBlocks: `(SELECT * FROM telemetry_blocks WHERE ${isReplaced(window, plans, parameters)}) block`,
  };
  const sources = layout.sealing.entryQueries(sql, window, parameters);
  // The rows are wide, and sort several times as fast by one number at their front: the service's, and then the time.
  return `
    SELECT (sort_key / ${DAY})::int AS service, (sort_key % ${DAY})::float8 AS time, id, ${CONTENT}, attributes::text FROM (
      SELECT ${service}::bigint * ${DAY} + round(date_part('epoch', timestamp - ${day}) * 1000000)::bigint AS sort_key,
        id, ${CONTENT}, attributes
      FROM (${sources.join(" UNION ALL ")}) entries ORDER BY 1, 2
    ) sorted`;
}

/**
 * JSON with each plan's index, by tenant and then by service. A join would depend on the planner's guess at the rows.
 */
function serviceIndexes(plans: readonly ServicePlan[]): string {
  const byTenant = new Map<string, [string, number][]>(plans.map(({ tenant }) => [tenant, []]));
  for (const [index, { tenant, source_name }] of plans.entries()) byTenant.get(tenant)?.push([source_name, index]);
  const members = Array.from(byTenant, ([tenant, services]) => [tenant, Object.fromEntries(services)]);
  return JSON.stringify(Object.fromEntries(members));
}
