import { describe, expect, test } from "vitest";
import { parseQuery } from "../../collector/dist/query/language/parse.js";
import { DAY, MINUTE } from "../../collector/dist/time/micros.js";
import { Zone } from "../../collector/dist/time/zone.js";
import { range } from "../support/files.js";
import {
  at,
  count,
  countByHand,
  everything,
  FOR_EVER,
  largeResource,
  messages,
  producer,
  TODAY,
  uuid,
} from "./rows.js";

/** What every store must do with unusual values. Sealing plays no part, so it is tried in one state. */
export function valueContract(fresh) {
  describe("unusual values", () => {
    test("finds attributes that are, or lie beside, numbers beyond 64 bits", async () => {
      const { store } = await fresh();
      const make = producer({ resource: { id: uuid(1), json: `{"host":"h","id":${2n ** 64n}}` } });
      const numbers = {
        hundred: `${10n ** 20n}`,
        power: `${2n ** 64n}`,
        next: `${2n ** 64n + 1n}`,
        below: `${-(2n ** 63n) - 1n}`,
        exponent: "1e+21",
        huge: "1.5e+300",
        tiny: "1e-300",
      };
      const text = JSON.stringify(`":${10n ** 20n},\\`);
      await store.writer.append(
        Object.entries(numbers).map(([message, n], index) =>
          make({ message, timestamp: TODAY + index, attributes: `{"text":${text},"n":${n},"in":{"n":${n}},"a":"x"}` }),
        ),
      );
      const all = Object.keys(numbers).join();
      const cases = {
        "a:x resource.host:h n:*": all,
        [`text:${text} resource.id:${2n ** 64n}`]: all,
        [`n:${10n ** 20n} OR in.n:${10n ** 21n}`]: "hundred,exponent",
        [`n:${2n ** 64n + 1n}`]: "next",
        [`n>${2n ** 64n}`]: "hundred,next,exponent,huge",
        "n>0 n<1": "tiny",
        "n<0": "below",
        "n:0 OR n<a": "",
        "n:1844*": "power,next",
      };
      for (const [query, expected] of Object.entries(cases)) {
        const found = await messages(store, { conditions: parseQuery(query, Zone.utc) });
        expect([query, found.join()]).toEqual([query, expected]);
      }
      const field = { of: "attributes", path: "n" };
      const values = await store.reader.countValues({ ...everything(), to: TODAY + 5, field, maxLength: 30, limit: 9 });
      expect(values.map(({ value }) => value)).toEqual(
        [numbers.below, numbers.hundred, `${10n ** 21n}`, numbers.power, numbers.next].map(String),
      );
    });

    test("counts by day where the clocks change at midnight", async () => {
      const { store } = await fresh(FOR_EVER);
      const changes = [
        // Midnight comes twice.
        ["America/Havana", "2025-11-02T04:00:00Z", [100, 76]],
        // It never comes.
        ["America/Havana", "2026-03-08T05:00:00Z", [92, 84]],
        // The hour before it comes twice.
        ["America/Santiago", "2025-04-05T03:00:00Z", [100, 76]],
        // Editions of the zones' rules disagree on this day. The collector's counts, and gives 100 and 76 in 2025c.
        ["America/Havana", "2026-11-01T04:00:00Z"],
      ];
      const make = producer();
      const rows = changes.flatMap(([, start]) =>
        range(176).map((n) => make({ timestamp: at(start) + n * 15 * MINUTE })),
      );
      await store.writer.append(rows);
      for (const [tz, start, counts] of changes) {
        const request = { tz, granularity: "day", from: at(start), to: at(start) + 2 * DAY };
        const expected = countByHand(rows, request);
        if (counts) expect(expected.entries.map(({ log_count }) => log_count)).toEqual(counts);
        // From the rollups, and from the entries.
        for (const conditions of [[], [{ kind: "contains", text: "m" }]]) {
          expect(await count(store, { ...request, conditions })).toEqual(expected);
        }
      }
    });
  });
}

/** Each dialect of SQL must do this too. It is slow in WebAssembly, and TimescaleDB plays no part in it. */
export function largeResourcesContract(newSite) {
  test("ends a page at 16 MiB when every entry has a large resource of its own", async () => {
    const store = await (await newSite()).open();
    await store.writer.append(
      range(290).map((n) => producer({ resource: largeResource(n) })({ timestamp: TODAY + n })),
    );
    const { entries, next } = await store.reader.findLogs({ ...everything(), order: "desc", limit: 10_000 });
    expect(entries.map(({ resource }) => resource.n)).toEqual(range(280, 10).reverse());
    expect(next).toMatchObject({ timestamp: TODAY + 10 });
  });
}
