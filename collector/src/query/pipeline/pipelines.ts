import { parseJson } from "@logferry/logging/internal";
import { CollectorError, type QueryAnswer } from "@logferry/telemetry";
import type { Caller } from "../../access/caller.js";
import { LIMITS } from "../../limits/limits.js";
import { mapInSlices } from "../../load/time-slices.js";
import { optional, text, type ValuesOf, word } from "../../parameters/parameters.js";
import { type Plan, type PlanRow, SIGNALS } from "../../store/pipeline/plan.js";
import type { LogReader } from "../../store/reader.js";
import { SECOND, toIso } from "../../time/micros.js";
import { Zone } from "../../time/zone.js";
import { FILTER, selectionOf } from "../filter.js";
import type { ReadQueue } from "../read-queue.js";
import { type OutputColumn, type Pipeline, parsePipeline } from "./parse-pipeline.js";

/** The parameters of a pipeline. */
export const PIPELINE_QUERY = {
  ...FILTER,
  q: optional(text, "A filter and its stages, such as route:* | stats p95(duration_ms) by route every 5m."),
  signal: optional(word(SIGNALS), "What to query: logs or spans. Default: logs."),
};

/** The operation that runs pipelines. */
export class Pipelines {
  readonly #reader: LogReader;
  readonly #queue: ReadQueue;

  constructor(reader: LogReader, queue: ReadQueue) {
    this.#reader = reader;
    this.#queue = queue;
  }

  async query(caller: Caller, input: ValuesOf<typeof PIPELINE_QUERY>): Promise<QueryAnswer> {
    const tenant = this.#queue.admitRead(caller);
    const { q = "", signal = "logs", ...filter } = input;
    const pipeline = parsePipeline(q, selectionOf(tenant, { ...filter, q: undefined }), signal, filter.tz ?? Zone.utc);
    return this.#queue.run(true, () => runPipeline(this.#reader, pipeline));
  }
}

/**
 * Runs a pipeline. A list of entries that exceeds the limits is truncated, and the result says so. Too many groups are
 * an error.
 */
export async function runPipeline(reader: LogReader, pipeline: Pipeline): Promise<QueryAnswer> {
  const { plan, columns, grouping, maxRows } = pipeline;
  const found = await reader.runPlan(await withinNewest(reader, pipeline));
  const hasTooMany = found.length > maxRows;
  const isTooLarge = (found.at(-1)?.bytes ?? 0) > LIMITS.pageBytes;
  if (grouping && (hasTooMany || isTooLarge)) {
    const problem = hasTooMany ? `has more groups than the limit of ${maxRows}` : "is larger than the limit of 16 MiB";
    const advice = "Group by fewer fields, make the buckets longer, or end with sort and limit.";
    throw new CollectorError("invalid", `The result ${problem}. ${advice}`);
  }
  return {
    columns: columns.map(({ name }) => name),
    rows: await mapInSlices(found.slice(0, maxRows), (row) => rowOf(row, columns)),
    truncated: hasTooMany || isTooLarge,
    from: toIso(plan.selection.from),
    to: toIso(plan.selection.to),
    by: grouping ? [...grouping.by] : null,
    step_seconds: grouping?.step === undefined ? null : grouping.step / SECOND,
  };
}

/**
 * If a plan needs only the newest entries, narrows its range to them. A store finds those without reading the others.
 */
async function withinNewest(reader: LogReader, { plan, newest }: Pipeline): Promise<Plan> {
  if (newest === undefined || plan.signal !== "logs" || newest > LIMITS.pageEntries + 1) return plan;
  const { entries, next } = await reader.findLogs({ ...plan.selection, order: "desc", limit: newest });
  return next && entries.length === newest ? { ...plan, selection: { ...plan.selection, from: next.timestamp } } : plan;
}

function rowOf(row: PlanRow, columns: readonly OutputColumn[]): Record<string, unknown> {
  return Object.fromEntries(columns.map(({ name, form }, index) => [name, cellOf(row[`o${index}`] ?? null, form)]));
}

function cellOf(value: string | number | null, form: OutputColumn["form"]): unknown {
  if (value === null) return null;
  if (form === "time") return toIso(Math.round(Number(value) * 1000));
  if (form === "number") return Number.isFinite(value) ? value : null;
  const cell = String(value);
  if (form === "json") return parseJson(cell);
  return form === "scalar" ? scalarOf(cell) : cell;
}

/** Converts text to a number or a boolean if that loses nothing. So `1.10` and `007` stay text. */
function scalarOf(cell: string): unknown {
  if (cell === "true" || cell === "false") return cell === "true";
  const number = Number(cell);
  return Number.isFinite(number) && String(number) === cell ? number : cell;
}
