// The statuses that people have set on error groups, and whether a resolved group has regressed.

import type { Control } from "../database/control.js";
import { micros } from "../database/statement.js";
import { nameOfField } from "../query/language/fields.js";
import { parsePipeline } from "../query/pipeline/parse-pipeline.js";
import type { LogReader } from "../store/reader.js";
import { DAY, type Micros, now } from "../time/micros.js";
import { Zone } from "../time/zone.js";
import { VERSION_FIELDS, versionOf } from "./error-details.js";
import { type FoundGroup, versionKey } from "./find-groups.js";

// A version that has logged within this time counts as running.
const RUNNING_FOR = 7 * DAY;
const RUNNING_VERSIONS = `| stats count() by service, ${VERSION_FIELDS.map(nameOfField).join(", ")} | sort -count | limit 5000`;

/** The statuses of an error group. */
export const ERROR_STATUSES = ["open", "regressed", "resolved", "ignored"] as const;

/** A group's status, and when someone last set it. */
export interface GroupStatus {
  readonly status: (typeof ERROR_STATUSES)[number];
  readonly changedAt: Micros | null;
}

/**
 * A row of `logferry_error_decisions`. `versions` were running when the group was resolved, and `has_come_back` says
 * that it has regressed since.
 */
interface StatusRow {
  id: string;
  status: "resolved" | "ignored";
  decided_at: string;
  versions: string[];
  has_come_back: boolean;
}

/**
 * Loads the statuses of some groups, and returns a function that looks one up by id. A regression is stored when it is
 * first seen, so the group stays regressed whatever range is queried later.
 */
export async function loadStatuses(
  control: Control,
  tenant: string,
  groups: readonly FoundGroup[],
): Promise<(id: string) => GroupStatus> {
  const byId = new Map(groups.map((group) => [group.id, group]));
  const rows = await control.query<StatusRow>(
    `SELECT id, status, ${micros("decided_at")} AS decided_at, versions, has_come_back FROM logferry_error_decisions
     WHERE tenant = $1 AND id = ANY ($2::text[])`,
    [tenant, [...byId.keys()]],
  );
  const statuses = new Map<string, GroupStatus>();
  for (const row of rows) {
    const { id, status, decided_at, has_come_back } = row;
    const isNewRegression = status === "resolved" && !has_come_back && hasRegressed(byId.get(id) as FoundGroup, row);
    if (isNewRegression) {
      const sql = `UPDATE logferry_error_decisions SET has_come_back = true WHERE tenant = $1 AND id = $2 AND ${micros("decided_at")} = $3`;
      await control.query(sql, [tenant, id, decided_at]);
    }
    statuses.set(id, {
      status: has_come_back || isNewRegression ? "regressed" : status,
      changedAt: Number(decided_at),
    });
  }
  return (id) => statuses.get(id) ?? { status: "open", changedAt: null };
}

/** Whether a group has occurred since it was resolved, in a version that was not running at that time. */
function hasRegressed({ occurrences }: FoundGroup, { decided_at, versions }: StatusRow): boolean {
  return [...occurrences].some(([key, { last }]) => last > Number(decided_at) && !versions.includes(key));
}

/** Returns the version keys of a tenant's recently running services. Entries with no version are ignored. */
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
