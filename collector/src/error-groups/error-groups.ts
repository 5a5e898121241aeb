import type { LogEntry } from "@logferry/telemetry";
import { audit } from "../access/audit.js";
import type { Caller } from "../access/caller.js";
import type { Control } from "../database/control.js";
import { LIMITS } from "../limits/limits.js";
import { mapInSlices } from "../load/time-slices.js";
import {
  count,
  optional,
  type ParameterType,
  required,
  type ValuesOf,
  word,
  wordList,
} from "../parameters/parameters.js";
import { FILTER, selectionOf } from "../query/filter.js";
import type { ReadQueue } from "../query/read-queue.js";
import type { Condition } from "../store/condition.js";
import type { LogReader, Position, Selection } from "../store/reader.js";
import { now, SECOND, toIso } from "../time/micros.js";
import { errorDetailsOfEntry } from "./error-details.js";
import { errorsOf, type FoundGroup, findGroups, trendStep } from "./find-groups.js";
import { identify, stackOf } from "./fingerprint.js";
import type { ErrorGroup, ErrorsResult } from "./schemas.js";
import { ERROR_STATUSES, type GroupStatus, loadStatuses, runningVersions } from "./statuses.js";

const MAX_LISTED = 50;
const MAX_EXAMPLE_PAGES = 20;

const groupId: ParameterType<string> = {
  expected: "the 16 hex digits of an error group's id",
  schema: { type: "string" },
  parse: (value) => (typeof value === "string" && /^[0-9a-f]{16}$/.test(value) ? value : undefined),
};

/** The parameters of a request for error groups. */
export const ERRORS_QUERY = {
  ...FILTER,
  status: optional(
    wordList(ERROR_STATUSES),
    `Only groups with these statuses, separated by commas: ${ERROR_STATUSES.join(", ")}. Default: all.`,
  ),
  id: optional(groupId, "Only the group with this id."),
  limit: optional(count(1, 200), "The maximum number of groups. Default: 50."),
};

/** The parameters of a request to set a group's status. */
export const STATUS_CHANGE = {
  id: required(groupId, "The group's id."),
  status: required(word(["open", "resolved", "ignored"]), "The new status: open, resolved or ignored."),
};

/** The operations on error groups. */
export class ErrorGroups {
  readonly #reader: LogReader;
  readonly #control: Control;
  readonly #queue: ReadQueue;

  constructor(reader: LogReader, control: Control, queue: ReadQueue) {
    this.#reader = reader;
    this.#control = control;
    this.#queue = queue;
  }

  async list(caller: Caller, input: ValuesOf<typeof ERRORS_QUERY>): Promise<ErrorsResult> {
    const tenant = this.#queue.admitRead(caller);
    const { status: wanted, id, limit = 50, ...filter } = input;
    const selection = errorsOf(selectionOf(tenant, filter));
    return this.#queue.run(true, async () => {
      const { groups, truncated } = await findGroups(this.#reader, selection);
      const statusOf = await loadStatuses(this.#control, tenant, groups);
      const matching = groups.filter(
        (group) => (id ?? group.id) === group.id && (wanted?.includes(statusOf(group.id).status) ?? true),
      );
      const shown = matching.sort((a, b) => b.count - a.count || b.last - a.last).slice(0, limit);
      const examples = await findExamples(this.#reader, selection, shown);
      return {
        groups: shown.map((group) => describe(group, statusOf(group.id), examples.get(group.id))),
        total: matching.length,
        truncated,
        trend_step_seconds: trendStep(selection) / SECOND,
      };
    });
  }

  /** Resolves a group, ignores it, or opens it again. */
  async setStatus(caller: Caller, input: ValuesOf<typeof STATUS_CHANGE>): Promise<typeof input> {
    const { tenant } = caller;
    const { id, status } = input;
    const changedAt = toIso(now());
    if (status === "open") {
      await this.#control.query("DELETE FROM logferry_error_decisions WHERE tenant = $1 AND id = $2", [tenant, id]);
    } else {
      const versions =
        status === "resolved" ? await this.#queue.run(true, () => runningVersions(this.#reader, tenant)) : [];
      await this.#control.query(
        `INSERT INTO logferry_error_decisions VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (tenant, id) DO UPDATE
         SET status = $3, decided_at = $4, decided_by = $5, versions = $6, has_come_back = false`,
        [tenant, id, status, changedAt, caller.name, versions],
      );
    }
    audit(caller, "An error group's status was set.", { group_id: id, status });
    return { id, status };
  }
}

/**
 * Returns the latest entry of each group, by group id. One read finds them all, unless many entries have the same
 * timestamps.
 */
export async function findExamples(
  reader: LogReader,
  selection: Selection,
  groups: readonly FoundGroup[],
): Promise<Map<string, LogEntry>> {
  const examples = new Map<string, LogEntry>();
  const lastTimes = new Map(groups.map(({ id, last }) => [id, toIso(last)]));
  let after: Position | undefined;
  for (let pages = 0; examples.size < groups.length && pages < MAX_EXAMPLE_PAGES; pages++) {
    const timestamps = groups
      .filter(({ id }) => !examples.has(id))
      .map(({ last }): Condition => ({ kind: "during", from: last, to: last + 1 }));
    const conditions: Condition[] = [...selection.conditions, { kind: "or", conditions: timestamps }];
    const limit = pages === 0 ? groups.length * 2 : LIMITS.pageEntries;
    const { entries, next } = await reader.findLogs({ ...selection, conditions, order: "desc", limit, after });
    await mapInSlices(entries, (entry) => {
      const { id } = identify(errorDetailsOfEntry(entry));
      if (!examples.has(id) && lastTimes.get(id) === entry.timestamp) examples.set(id, entry);
    });
    if (!next) break;
    after = next;
  }
  return examples;
}

function describe(group: FoundGroup, { status }: GroupStatus, example: LogEntry | undefined): ErrorGroup {
  const { id, title, culprit, grouped_by, trend } = group;
  const occurrences = [...group.occurrences.values()];
  const distinct = (names: (string | null)[]) =>
    [...new Set(names.filter((name) => name !== null))]
      .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
      .slice(-MAX_LISTED);
  return {
    id,
    title,
    culprit,
    grouped_by,
    status,
    count: group.count,
    first_seen: toIso(group.first),
    last_seen: toIso(group.last),
    services: distinct(occurrences.map(({ service }) => service)),
    versions: distinct(occurrences.map(({ version }) => version)),
    trend,
    example: example ?? null,
    stack: (example && stackOf(errorDetailsOfEntry(example))) || null,
  };
}
