import fc from "fast-check";
import { expect, test } from "vitest";
import { arrivalOfEntry } from "../live/arrival.js";
import { matcherOf } from "../live/matcher.js";
import { DAY, toIso } from "../time/micros.js";
import { expiredEntries, expiredSignals } from "./policy.js";

const NOW = 1000.5 * DAY;
const period = fc.constantFrom(1, 3, 30, 365, null);
const QUERIES = {
  "": () => false,
  "level:debug": (e) => e.level === "debug",
  "tag:a -level:info": (e) => e.tag === "a" && e.level !== "info",
  "tag:b OR level:info": (e) => e.tag === "b" || e.level === "info",
};

const rules = fc.uniqueArray(
  fc.record({
    tenant: fc.constantFrom("ours", "theirs"),
    query: fc.constantFrom(...Object.keys(QUERIES)),
    days: period,
  }),
  { selector: ({ tenant, query }) => tenant + query },
);
const entry = fc.record({
  level: fc.constantFrom("debug", "info", "warn"),
  tag: fc.constantFrom("a", "b", null),
  day: fc.constantFrom(1000, 999, 998, 997, 996, 970, 969, 635, 634, 1),
});

test("an entry expires after the longest period that matches it, or else its tenant's, or else the default", () => {
  const property = fc.property(rules, period, entry, (all, defaultDays, { day, ...columns }) => {
    const own = all.filter(({ tenant }) => tenant === "ours");
    const periods = (some) => some.map(({ days }) => days ?? Infinity);
    const matching = periods(own.filter(({ query }) => QUERIES[query](columns)));
    const [restDays = defaultDays ?? Infinity] = periods(own.filter(({ query }) => query === ""));
    const days = matching.length > 0 ? Math.max(...matching) : restDays;

    const policy = { rules: all, defaultDays: defaultDays ?? Infinity };
    const arrival = arrivalOfEntry({ ...columns, timestamp: toIso(day * DAY), message: "" });
    const hits = expiredEntries(policy, "ours", NOW).filter(
      ({ from, to, conditions }) =>
        arrival.time >= from && arrival.time < to && matcherOf({ kind: "and", conditions })(arrival),
    );
    expect(hits).toHaveLength(1000 - day > days ? 1 : 0);

    const choice = expiredSignals(policy, day * DAY, NOW);
    expect(choice !== undefined && choice.names.includes("ours") !== choice.except).toBe(1000 - day > restDays);
  });
  fc.assert(property, { numRuns: 1500 });
});
