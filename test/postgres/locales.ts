import { expect, test } from "vitest";
import { arrivalsOfRows } from "../../collector/dist/live/arrival.js";
import { matcherOf } from "../../collector/dist/live/matcher.js";
import { messages, producer, TODAY } from "../store/rows.js";
import { sealAll } from "../store/sealing.js";

const GREEK = ["Η ΟΔΟΣ ΜΑΣ", "η οδος μας", "η οδοσ μασ", "ΟΔΟΣΤΡΩΜΑ", "οδοί"];
const SEARCHES = { οδος: GREEK.slice(0, 4), ΟΔΟΣ: GREEK.slice(0, 4), "οδος μας": GREEK.slice(0, 3), Σ_: [] };

/** Searches in databases of other locales. ICU lowers a sigma by its place in the word, and the others do not. */
export function localeTests(server) {
  test.each(["", "TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'el'"])(
    "a search takes each sigma for the others, in rows, blocks and tails, in a database made with '%s'",
    async (options) => {
      const site = await server.newSite(options);
      const store = await site.open();
      await store.maintenance.arrangePacking(true);
      const make = producer();
      const rows = GREEK.map((message) => make({ message, timestamp: TODAY }));
      const expectFound = async (find) => {
        for (const [text, expected] of Object.entries(SEARCHES))
          expect(await find({ kind: "contains", text }), text).toEqual(expected);
      };
      const inStore = (condition) => messages(store, { conditions: [condition] });
      await store.writer.append(rows);
      await expectFound(inStore);
      await sealAll(site, store);
      await expectFound(inStore);
      await expectFound((condition) =>
        rows.filter((row) => matcherOf(condition)(arrivalsOfRows([row])[0])).map(({ message }) => message),
      );
    },
  );
}
