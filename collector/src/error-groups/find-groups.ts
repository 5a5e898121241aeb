// Groups a selection's errors at query time. The database merges identical errors into variants, and this file
// fingerprints each variant. Groups are not stored, so they cost ingest nothing, cover old entries, and leave out
// deleted ones.
import { LIMITS } from "../limits/limits.js";
import { mapInSlices } from "../load/time-slices.js";
import { mergeSlots, slotsOf } from "../query/sample.js";
import { type Attribute, type Condition, fieldsOf } from "../store/condition.js";
import type { Expression, Input, Plan, PlanRow } from "../store/pipeline/plan.js";
import type { LogReader, Selection } from "../store/reader.js";
import type { Micros } from "../time/micros.js";
import type { TimeRange } from "../time/time-range.js";
import { ERROR_FIELDS, errorDetailsOf, VERSION_FIELDS, versionOf } from "./error-details.js";
import { type Identity, identify } from "./fingerprint.js";

/** How many time buckets a group's trend has. */
export const TREND_BUCKETS = 24;

// One query result has room for this many different stacks.
const ENTRIES_PER_READ = 5000;
const MAX_READ_BYTES = 16 * LIMITS.pageBytes;
const IS_ERROR: Condition = { kind: "oneOf", column: "level", values: ["error", "fatal"] };
const FIELDS = [...Object.values(ERROR_FIELDS).flat(), ...VERSION_FIELDS];

/** The errors of one group. */
export interface FoundGroup extends Identity {
  count: number;
  first: Micros;
  last: Micros;
  /** For each service and version, when the error last occurred. */
  readonly occurrences: Map<string, { readonly service: string; readonly version: string | null; last: Micros }>;
  readonly trend: number[];
}

/** The groups of a selection. If `truncated`, older errors were left out. */
export interface FoundGroups {
  readonly groups: FoundGroup[];
  readonly truncated: boolean;
}

/** Narrows a selection to the levels error and fatal, unless it already filters by level. */
export function errorsOf(selection: Selection): Selection {
  const { conditions } = selection;
  return conditions.flatMap(fieldsOf).includes("level")
    ? selection
    : { ...selection, conditions: [...conditions, IS_ERROR] };
}

/** Returns the key under which a service's version is stored. */
export function versionKey(service: string, version: string | null): string {
  return JSON.stringify([service, version]);
}

/** The length of each of a trend's buckets. */
export function trendStep({ from, to }: TimeRange): Micros {
  return Math.max(Math.ceil((to - from) / TREND_BUCKETS / 1000), 1) * 1000;
}

/** Groups all the entries of a selection, the newest first, up to the limit. */
export async function findGroups(reader: LogReader, selection: Selection): Promise<FoundGroups> {
  const groups = new Map<string, FoundGroup>();
  const waiting: TimeRange[] = mergeSlots(await slotsOf(reader, selection), ENTRIES_PER_READ);
  let variants = 0;
  let bytes = 0;
  let isTruncated = false;
  while (variants < LIMITS.errorVariants && bytes < MAX_READ_BYTES) {
    const range = waiting.pop();
    if (!range) break;
    const rows = await reader.runPlan(variantsPlan(selection, range));
    const readBytes = rows.at(-1)?.bytes ?? 0;
    const isPartial = rows.length === LIMITS.pipelineRows || readBytes > LIMITS.pageBytes;
    bytes += readBytes;
    if (isPartial && range.to - range.from > 1000) {
      const middle = Math.floor((range.from + range.to) / 2);
      waiting.push({ from: range.from, to: middle }, { from: middle, to: range.to });
      continue;
    }
    isTruncated ||= isPartial;
    variants += rows.length;
    await mapInSlices(rows, (row) => addVariant(groups, row));
  }
  return { groups: [...groups.values()], truncated: isTruncated || waiting.length > 0 };
}

/**
 * Plans the query for variants. Its outputs are the count, the first and last time, the trend bucket, the service, the
 * message, and the fields.
 */
function variantsPlan(selection: Selection, { from, to }: TimeRange): Plan {
  const start = selection.from - (selection.from % 1000);
  const starts = Array.from({ length: TREND_BUCKETS }, (_, index) => start + index * trendStep(selection));
  const inputOf = (field: Attribute): Input => ({
    kind: ERROR_FIELDS.fingerprint.includes(field) ? "json" : "text",
    field,
  });
  const keys: Input[] = [
    { kind: "bucket", starts },
    { kind: "text", field: "source_name" },
    { kind: "text", field: "message" },
    ...FIELDS.map(inputOf),
  ];
  const column = (name: string): Expression => ({ kind: "column", name });
  const measures = {
    entries: { kind: "count", operand: column("moment") },
    earliest: { kind: "min", operand: column("moment") },
    latest: { kind: "max", operand: column("moment") },
  } as const;
  return {
    signal: "logs",
    selection: { ...selection, from, to },
    inputs: { moment: { kind: "time" }, ...Object.fromEntries(keys.map((input, index) => [`input${index}`, input])) },
    steps: [
      {
        kind: "group",
        keys: Object.fromEntries(keys.map((_, index) => [`key${index}`, column(`input${index}`)])),
        measures,
      },
    ],
    outputs: [
      ...Object.keys(measures).map((name) => ({ value: column(name), isText: false })),
      ...keys.map((_, index) => ({ value: column(`key${index}`), isText: index > 0 })),
    ],
    order: [{ value: column("entries"), descending: true }],
    limit: LIMITS.pipelineRows,
  };
}

function addVariant(groups: Map<string, FoundGroup>, row: PlanRow): void {
  const [count = 0, earliest = 0, latest = 0, bucket = 1] = [0, 1, 2, 3].map((index) => Number(row[`o${index}`]));
  const service = String(row.o4);
  const read = (field: Attribute) => (row[`o${6 + FIELDS.indexOf(field)}`] ?? undefined) as string | undefined;
  const identity = identify(errorDetailsOf(String(row.o5), read));
  const first = Math.round(earliest * 1000);
  const last = Math.round(latest * 1000);

  const known = groups.get(identity.id);
  const group: FoundGroup = known ?? {
    ...identity,
    count: 0,
    first,
    last,
    occurrences: new Map(),
    trend: Array(TREND_BUCKETS).fill(0),
  };
  // A group takes its title and culprit from its latest error.
  groups.set(identity.id, last > group.last ? Object.assign(group, identity, { last }) : group);
  group.count += count;
  group.first = Math.min(group.first, first);
  group.trend[bucket - 1] = (group.trend[bucket - 1] ?? 0) + count;
  const version = versionOf(VERSION_FIELDS.map(read));
  const key = versionKey(service, version);
  group.occurrences.set(key, { service, version, last: Math.max(last, group.occurrences.get(key)?.last ?? 0) });
}
