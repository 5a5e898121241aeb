import { BaseSequencer } from "vitest/node";

// Vitest goes by the size of a file, and most of these are a few lines that run a whole contract.
const LONGEST = [
  "test/core/timescale",
  "test/core/faults",
  "test/core/postgres",
  "test/applications/",
  "test/limits/",
  "test/maintenance/",
  "test/store/",
  "test/clickhouse/",
  "test/upgrade/",
  "test/browser/",
];

/** Starts the long files first, so that a run does not end with one of them and idle workers. */
export class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rankOf = ({ moduleId }) => {
      const rank = LONGEST.findIndex((path) => moduleId.includes(path));
      return rank === -1 ? LONGEST.length : rank;
    };
    return (await super.sort(files)).toSorted((a, b) => rankOf(a) - rankOf(b));
  }
}
