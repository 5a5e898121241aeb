// What people have decided about error groups, and whether a resolved one has come back.

import type { Control } from "../database/control.js";
import { micros } from "../database/statement.js";
import { nameOfField } from "../query/language/fields.js";
import { parsePipeline } from "../query/pipeline/parse-pipeline.js";
import type { LogReader } from "../store/reader.js";
import { DAY, type Micros, now } from "../time/micros.js";
import { Zone } from "../time/zone.js";
import { VERSION_FIELDS, versionOf } from "./facts.js";
import { type FoundGroup, versionKey } from "./find-groups.js";

// A version that has logged within this time counts as running.
const RUNNING_FOR = 7 * DAY;
const RUNNING_VERSIONS = `| stats count() by service, ${VERSION_FIELDS.map(nameOfField).join(", ")} | sort -count | limit 5000`;

/** The states of an error group. */
export const ERROR_STATUSES = ["open", "regressed", "resolved", "ignored"] as const;

/** A group's state, and when someone last decided about it. */
export interface Standing {
  readonly status: (typeof ERROR_STATUSES)[number];
  readonly decidedAt: Micros | null;
}

interface Decision {
  id: string;
  status: "resolved" | "ignored";
  decided_at: string;
  versions: string[];
  has_come_back: boolean;
}

/** Gives the standing of each of some groups. One that has come back stays so, whatever range is asked for later. */
export async function standingsOf(
  control: Control,
  tenant: string,
  groups: readonly FoundGroup[],
): Promise<(id: string) => Standing> {
  const byId = new Map(groups.map((group) => [group.id, group]));
  const decisions = await control.query<Decision>(
    `SELECT id, status, ${micros("decided_at")} AS decided_at, versions, has_come_back FROM logferry_error_decisions
     WHERE tenant = $1 AND id = ANY ($2::text[])`,
    [tenant, [...byId.keys()]],
  );
  const standings = new Map<string, Standing>();
  for (const decision of decisions) {
    const { id, status, decided_at, has_come_back } = decision;
    const isBackNow = status === "resolved" && !has_come_back && hasComeBack(byId.get(id) as FoundGroup, decision);
    if (isBackNow) {
      const sql = `UPDATE logferry_error_decisions SET has_come_back = true WHERE tenant = $1 AND id = $2 AND ${micros("decided_at")} = $3`;
      await control.query(sql, [tenant, id, decided_at]);
    }
    standings.set(id, { status: has_come_back || isBackNow ? "regressed" : status, decidedAt: Number(decided_at) });
  }
  return (id) => standings.get(id) ?? { status: "open", decidedAt: null };
}

function hasComeBack({ sightings }: FoundGroup, { decided_at, versions }: Decision): boolean {
  return [...sightings].some(([key, { last }]) => last > Number(decided_at) && !versions.includes(key));
}

/** The versions that a tenant's services have been running. An entry with no version is of none. */
export async function runningVersions(reader: LogReader, tenant: string): Promise<string[]> {
  const selection = { tenant, from: now() - RUNNING_FOR, to: now() + 1000, conditions: [] };
  const rows = await reader.runPlan(parsePipeline(RUNNING_VERSIONS, selection, "logs", Zone.utc).plan);
  const keys = rows.flatMap((row) => {
    const version = versionOf(
      VERSION_FIELDS.map((_, index) => (row[`o${index + 1}`] ?? undefined) as string | undefined),
    );
    return version === null ? [] : versionKey(String(row.o0), version);
  });
  return [...new Set(keys)];
}
