import { describe, test } from "vitest";
import { expectQueuesToShrink } from "./support/queues.js";

/** The work that a collector does by itself, and what it says when that or a write fails. */
export function upkeepTests(server) {
  describe("upkeep", () => {
    test("shrinks the pending counts and the journal once a long snapshot has ended", async () => {
      await expectQueuesToShrink(await server.newSite());
    });
  });
}
