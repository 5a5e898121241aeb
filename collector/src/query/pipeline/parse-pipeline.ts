import { LIMITS } from "../../limits/limits.js";
import type { Condition, Field } from "../../store/condition.js";
import type { Plan, Signal } from "../../store/pipeline/plan.js";
import type { Selection } from "../../store/reader.js";
import type { Zone } from "../../time/zone.js";
import { fieldOf, fieldOfSpan } from "../language/fields.js";
import { readFilter } from "../language/parse.js";
import { Scanner } from "../language/scanner.js";
import { STAGES } from "./stages/index.js";
import { type Column, type Grouping, Table } from "./table.js";
import { STAGE_EXAMPLES, startOfStages } from "./vocabulary.js";

const DEFAULT_COLUMNS: Record<Signal, readonly string[]> = {
  logs: ["time", "level", "service", "message"],
  spans: ["time", "service", "name", "duration_ms", "status", "trace_id"],
};

/** A column of a result. `scalar` is text that may represent a number or a boolean. */
export interface OutputColumn {
  readonly name: string;
  readonly form: "text" | "scalar" | "json" | "number" | "time";
  /** The field that the column's text comes from, if any. */
  readonly origin?: Field | undefined;
}

/** A parsed pipeline. */
export interface Pipeline {
  /** The plan fetches one row more than `maxRows`, to detect truncation. */
  readonly plan: Plan;
  readonly columns: readonly OutputColumn[];
  readonly maxRows: number;
  /** Undefined if its rows are entries. */
  readonly grouping: Grouping | undefined;
  /** Set if the pipeline needs only this many of the newest entries. */
  readonly newest: number | undefined;
}

/** Parses a filter and its stages, and plans them for a selection. Throws a `QuerySyntaxError`. */
export function parsePipeline(query: string, selection: Selection, signal: Signal, zone: Zone): Pipeline {
  return readPipeline(new Scanner(query, true), selection, signal, zone);
}

/**
 * Like {@link parsePipeline}, for a saved search or an alert. A query with no recognisable stage is a plain filter, in
 * which `|` is ordinary text.
 */
export function parseSearch(query: string, selection: Selection, signal: Signal, zone: Zone): Pipeline {
  return readPipeline(new Scanner(query, startOfStages(query) !== undefined), selection, signal, zone);
}

function readPipeline(scanner: Scanner, selection: Selection, signal: Signal, zone: Zone): Pipeline {
  const context = { scanner, zone, fieldOf: signal === "spans" ? fieldOfSpan : fieldOf };
  const table = new Table(context, selection, [...selection.conditions, ...readFilter(context)]);
  for (let stages = 1; scanner.takeNext(/\|/y); stages++) {
    if (stages > LIMITS.pipelineStages)
      throw scanner.error(`There are more stages than the limit of ${LIMITS.pipelineStages}.`);
    readStage(table);
  }

  const defaults = table.hasFields ? DEFAULT_COLUMNS[signal] : [];
  const names = [...new Set([...defaults, ...table.columns.keys()])];
  const outputs = names.map((name) => ({
    name,
    ...outputOf(table.find({ text: name, at: 0, quoted: false, starred: false }), table),
  }));
  const hasLimit = table.steps.some(({ kind }) => kind === "first");
  const maxRows = table.grouping || hasLimit ? LIMITS.pipelineRows : LIMITS.pageEntries;
  const plan: Plan = {
    signal,
    selection: narrowed(selection, table.conditions),
    order: table.order,
    inputs: table.inputs,
    steps: table.steps,
    outputs: outputs.map(({ value, form }) => ({ value, isText: form !== "number" && form !== "time" })),
    limit: maxRows + 1,
  };
  return {
    plan,
    columns: outputs.map(({ value: _, ...column }) => column),
    maxRows,
    grouping: table.grouping,
    newest: newestOf(plan),
  };
}

function readStage(table: Table): void {
  const { scanner } = table.context;
  const at = scanner.skipSpace();
  const name = scanner.take(/\w+/y)?.toLowerCase() ?? "";
  if (!Object.hasOwn(STAGES, name)) {
    const known = Object.keys(STAGES).join(", ");
    throw scanner.error(
      `A pipe must be followed by one of ${known}. To search for a pipe, quote it. To match either of two words, use OR.`,
      at,
    );
  }
  const stage = name as keyof typeof STAGES;
  STAGES[stage](table);
  if (!scanner.isAtEnd)
    throw scanner.error(`This does not belong here. An example: ${STAGE_EXAMPLES[stage]}.`, scanner.skipSpace());
}

function outputOf(column: Column, table: Table) {
  if (column.type === "field" && typeof column.field === "object")
    return { form: "json", value: table.input({ kind: "json", field: column.field }) } as const;
  const { type, value, origin } = table.valueOf(column);
  return { form: type === "text" && typeof origin !== "string" ? "scalar" : type, value, origin } as const;
}

/**
 * Folds time conditions into the range, and drops conditions that are always true. Rollups and cells can evaluate
 * neither kind.
 */
function narrowed(selection: Selection, all: readonly Condition[]): Selection {
  let { from, to } = selection;
  const conditions: Condition[] = [];
  for (const condition of all) {
    if (condition.kind === "during") {
      from = Math.max(from, condition.from);
      to = Math.min(to, condition.to);
    } else if (condition.kind !== "contains" || condition.text !== "") conditions.push(condition);
  }
  return { tenant: selection.tenant, from, to: Math.max(from, to), conditions };
}

function newestOf({ steps, order, limit }: Plan): number | undefined {
  const first = steps.find(({ kind }) => kind !== "compute") ?? { kind: "first", order, limit };
  // The default order, newest first, has exactly two keys: the time and the id.
  return first.kind === "first" && first.order.length === 2 ? first.limit : undefined;
}
