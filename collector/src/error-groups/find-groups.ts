// Groups a selection's errors. The database merges those that are exactly alike into variants, and this identifies each
// variant. Nothing is stored, so groups cost ingest nothing, cover old entries, and forget those that are deleted.
import { LIMITS } from "../limits/limits.js";
import { mapInSlices } from "../load/time-slices.js";
import { joined, slotsOf } from "../query/sample.js";
import { type Attribute, type Condition, fieldsOf } from "../store/condition.js";
import type { Expression, Input, Plan, PlanRow } from "../store/pipeline/plan.js";
import type { LogReader, Selection } from "../store/reader.js";
import type { Micros } from "../time/micros.js";
import type { TimeRange } from "../time/time-range.js";
import { ERROR_FIELDS, factsOf, VERSION_FIELDS, versionOf } from "./facts.js";
import { type Identity, identify } from "./fingerprint.js";

/** How many counts a trend has. */
export const TREND_BUCKETS = 24;

// So many different stacks fit in one answer of a store.
const ENTRIES_A_READ = 5000;
const MAX_READ_BYTES = 16 * LIMITS.pageBytes;
const IS_ERROR: Condition = { kind: "oneOf", column: "level", values: ["error", "fatal"] };
const FIELDS = [...Object.values(ERROR_FIELDS).flat(), ...VERSION_FIELDS];

/** The errors of one group. */
export interface FoundGroup extends Identity {
  count: number;
  first: Micros;
  last: Micros;
  /** For each service and version, when it last had the error. */
  readonly sightings: Map<string, { readonly service: string; readonly version: string | null; last: Micros }>;
  readonly trend: number[];
}

/** What some errors make. If `truncated`, older errors were left out. */
export interface FoundGroups {
  readonly groups: FoundGroup[];
  readonly truncated: boolean;
}

/** The errors of a selection. One that tests the level says itself which entries those are. */
export function errorsOf(selection: Selection): Selection {
  const { conditions } = selection;
  return conditions.flatMap(fieldsOf).includes("level")
    ? selection
    : { ...selection, conditions: [...conditions, IS_ERROR] };
}

/** The name under which a service's version is remembered. */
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
  const waiting: TimeRange[] = joined(await slotsOf(reader, selection), ENTRIES_A_READ);
  let variants = 0;
  let bytes = 0;
  let isCut = false;
  while (variants < LIMITS.errorVariants && bytes < MAX_READ_BYTES) {
    const stretch = waiting.pop();
    if (!stretch) break;
    const rows = await reader.runPlan(variantsPlan(selection, stretch));
    const readBytes = rows.at(-1)?.bytes ?? 0;
    const isPartial = rows.length === LIMITS.pipelineRows || readBytes > LIMITS.pageBytes;
    bytes += readBytes;
    if (isPartial && stretch.to - stretch.from > 1000) {
      const middle = Math.floor((stretch.from + stretch.to) / 2);
      waiting.push({ from: stretch.from, to: middle }, { from: middle, to: stretch.to });
      continue;
    }
    isCut ||= isPartial;
    variants += rows.length;
    await mapInSlices(rows, (row) => addVariant(groups, row));
  }
  return { groups: [...groups.values()], truncated: isCut || waiting.length > 0 };
}

/** Its outputs are the count, the first and last time, the trend's bucket, the service, the message, and the fields. */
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
  const identity = identify(factsOf(String(row.o5), read));
  const first = Math.round(earliest * 1000);
  const last = Math.round(latest * 1000);

  const known = groups.get(identity.id);
  const group: FoundGroup = known ?? {
    ...identity,
    count: 0,
    first,
    last,
    sightings: new Map(),
    trend: Array(TREND_BUCKETS).fill(0),
  };
  // The latest error names the group.
  groups.set(identity.id, last > group.last ? Object.assign(group, identity, { last }) : group);
  group.count += count;
  group.first = Math.min(group.first, first);
  group.trend[bucket - 1] = (group.trend[bucket - 1] ?? 0) + count;
  const version = versionOf(VERSION_FIELDS.map(read));
  const key = versionKey(service, version);
  group.sightings.set(key, { service, version, last: Math.max(last, group.sightings.get(key)?.last ?? 0) });
}
