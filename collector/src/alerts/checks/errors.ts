import { standingsOf } from "../../error-groups/decisions.js";
import { findExamples } from "../../error-groups/error-groups.js";
import { errorsOf, findGroups } from "../../error-groups/find-groups.js";
import { LIMITS } from "../../limits/limits.js";
import { optional } from "../../parameters/parameters.js";
import { parseQuery } from "../../query/language/parse.js";
import { ruleQuery } from "../../query/rule-query.js";
import type { Selection } from "../../store/reader.js";
import { DAY, type Micros } from "../../time/micros.js";
import type { TimeRange } from "../../time/time-range.js";
import { Zone } from "../../time/zone.js";
import type { Rule } from "../rule.js";
import type { Check, Finding } from "./check.js";

// A group that was seen this long before the alert was made is not new.
const FIRST_LOOK_BACK = 7 * DAY;
const MAX_REMEMBERED = 10_000;

/** For a group: whether it raised the alert by coming back, and after which decision. Zero if it has not. */
type Known = [id: string, cameBackAfter: Micros];

/**
 * An error group is new to this alert, or has come back. It then holds until a window has none of its errors, or someone
 * resolves or ignores it.
 */
export const errors: Check = {
  parameters: { q: optional(ruleQuery) },

  async find(rule, { store, control, tenant, window, memory, isActive, createdAt }) {
    if (!memory.known) {
      const earlier = await findGroups(
        store.reader,
        selectionOf(rule, tenant, { from: Math.max(createdAt - FIRST_LOOK_BACK, 0), to: createdAt }),
      );
      memory.known = earlier.groups.map(({ id }): Known => [id, 0]);
    }
    // In order of when they were last seen.
    const known = new Map(memory.known as Known[]);
    const selection = selectionOf(rule, tenant, window);
    const { groups } = await findGroups(store.reader, selection);
    const standingOf = await standingsOf(control, tenant, groups);

    const findings: Finding[] = [];
    for (const group of groups.sort((a, b) => b.count - a.count)) {
      const { id, title, culprit, count } = group;
      const { status, decidedAt } = standingOf(id);
      const cameBackAfter = status === "regressed" ? (decidedAt ?? 0) : 0;
      const labels = { error: id };
      const isNews = !known.has(id) || cameBackAfter > (known.get(id) ?? 0);
      const holds = (isNews || isActive(labels)) && (status === "open" || status === "regressed");
      // One that finds no room stays news, and raises the alert later.
      if (holds && findings.length === LIMITS.alertGroups) continue;
      known.delete(id);
      known.set(id, cameBackAfter);
      if (!holds) continue;
      findings.push({
        labels,
        values: { count },
        summary: `${status === "regressed" ? "It has come back" : "New"}: ${title}${culprit ? `, at ${culprit}` : ""}. count = ${count}`,
        page: { view: "errors", group: id, status: "all" },
        entries: async () => [...(await findExamples(store.reader, selection, [group])).values()],
      });
    }
    memory.known = [...known].slice(-MAX_REMEMBERED);
    return findings;
  },

  watched: selectionOf,
};

function selectionOf({ q = "" }: Rule, tenant: string, { from, to }: TimeRange): Selection {
  return errorsOf({ tenant, from, to, conditions: parseQuery(q, Zone.utc) });
}
