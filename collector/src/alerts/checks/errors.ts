import { findExamples } from "../../error-groups/error-groups.js";
import { errorsOf, findGroups } from "../../error-groups/find-groups.js";
import { loadStatuses } from "../../error-groups/statuses.js";
import { LIMITS } from "../../limits/limits.js";
import { optional } from "../../parameters/parameters.js";
import { parseQuery } from "../../query/language/parse.js";
import { ruleQuery } from "../../query/rule-query.js";
import type { Selection } from "../../store/reader.js";
import { DAY, type Micros } from "../../time/micros.js";
import type { TimeRange } from "../../time/time-range.js";
import { Zone } from "../../time/zone.js";
import type { Rule } from "../rule.js";
import type { Check, Match } from "./check.js";

// An error group that occurred within this time before the alert was created does not count as new.
const INITIAL_LOOKBACK = 7 * DAY;
const MAX_KNOWN_GROUPS = 10_000;

/**
 * An error group that the alert has seen, as stored in `memory.known`. If the alert has fired for its regression,
 * `resolvedAt` is when the group had been resolved. Otherwise it is zero.
 */
type KnownGroup = [id: string, resolvedAt: Micros];

/**
 * Fires when an error group is new to this alert, or has regressed. It keeps firing until a window has none of the
 * group's errors, or someone resolves or ignores the group.
 */
export const errors: Check = {
  parameters: { q: optional(ruleQuery) },

  async find(rule, { store, control, tenant, window, memory, isActive, createdAt }) {
    if (!memory.known) {
      const earlier = await findGroups(
        store.reader,
        selectionOf(rule, tenant, { from: Math.max(createdAt - INITIAL_LOOKBACK, 0), to: createdAt }),
      );
      memory.known = earlier.groups.map(({ id }): KnownGroup => [id, 0]);
    }
    // Ordered from the least to the most recently seen.
    const known = new Map(memory.known as KnownGroup[]);
    const selection = selectionOf(rule, tenant, window);
    const { groups } = await findGroups(store.reader, selection);
    const statusOf = await loadStatuses(control, tenant, groups);

    const matches: Match[] = [];
    for (const group of groups.sort((a, b) => b.count - a.count)) {
      const { id, title, culprit, count } = group;
      const { status, changedAt } = statusOf(id);
      const resolvedAt = status === "regressed" ? (changedAt ?? 0) : 0;
      const labels = { error: id };
      const isNewOrRegressed = !known.has(id) || resolvedAt > (known.get(id) ?? 0);
      const isMatch = (isNewOrRegressed || isActive(labels)) && (status === "open" || status === "regressed");
      // A group beyond the limit is not marked as known, so it triggers the alert in a later evaluation.
      if (isMatch && matches.length === LIMITS.alertGroups) continue;
      known.delete(id);
      known.set(id, resolvedAt);
      if (!isMatch) continue;
      matches.push({
        labels,
        values: { count },
        summary: `${status === "regressed" ? "It has come back" : "New"}: ${title}${culprit ? `, at ${culprit}` : ""}. count = ${count}`,
        page: { view: "errors", group: id, status: "all" },
        entries: async () => [...(await findExamples(store.reader, selection, [group])).values()],
      });
    }
    memory.known = [...known].slice(-MAX_KNOWN_GROUPS);
    return matches;
  },

  watched: selectionOf,
};

function selectionOf({ q = "" }: Rule, tenant: string, { from, to }: TimeRange): Selection {
  return errorsOf({ tenant, from, to, conditions: parseQuery(q, Zone.utc) });
}
