// Removes the entries of a selection, one day at a time and in small transactions.
//
// A pass uses one snapshot to find where a day's entries lie: time ranges of rows, and packed blocks. Between its
// steps, sealing may move some of them. A step detects that, since it finds fewer rows or misses a block, and then
// another pass follows. Each step updates the stats in its own transaction, so they are exact at any moment.

import type { Session } from "../../../database/database.js";
import { micros, run } from "../../../database/statement.js";
import { DAY, floorTo, type Micros, toIso } from "../../../time/micros.js";
import type { Selection } from "../../reader.js";
import type { Candidate } from "../reading/candidates.js";
import { locate, selectEntries } from "../reading/select-entries.js";
import { inSnapshot, type Snapshot } from "../reading/snapshot.js";
import { removePacked } from "./remove-packed.js";
import { MAX_REMOVED_ROWS, removeRows } from "./remove-rows.js";
import type { Removed } from "./removed-counts.js";
import type { StepRunner } from "./step-runner.js";
import { type Step, stepsSql } from "./steps.js";
import { markUncompacted } from "./uncompacted-days.js";

const BLOCKS_PER_STEP = 4;
const LONG_COLUMNS = ["message", "attributes"] as const;
// Another pass is needed only if sealing has moved an entry. The limit is for a user's trigger that blocks a deletion.
const MAX_PASSES = 20;

const DAYS_WITH_ENTRIES = `
  SELECT ${micros("day")}::float8 AS day FROM (
    SELECT day FROM telemetry_blocks WHERE tenant = $1 AND day >= $2 AND day < $3
    UNION SELECT date_bin(INTERVAL '24 hours', first_time, 'epoch') FROM telemetry_unsealed
    WHERE coalesce(tenant, $1) = $1 AND first_time >= $2 AND first_time < $3
  ) days ORDER BY days.day`;

/** What happens to the stats of the entries that are removed. */
export interface StatsHandling {
  /** Runs in the transaction that has removed some entries, with their hourly counts as JSON. */
  updateStats(session: Session, counts: string): Promise<void>;
  /** Runs before any of a day's entries is removed, with the time before which they all lie. */
  beforeRemoval?(before: Micros): Promise<void>;
}

/** Removes the entries of a selection, and resolves to their number. */
export async function removeLogs(runner: StepRunner, selection: Selection, stats: StatsHandling): Promise<number> {
  const { tenant, from, to } = selection;
  const days = await runner.use((session) =>
    session.query<{ day: Micros }>(DAYS_WITH_ENTRIES, [tenant, toIso(floorTo(DAY, from)), toIso(to)]),
  );
  let removed = 0;
  for (const { day } of days) {
    const ofDay = { ...selection, from: Math.max(from, day), to: Math.min(to, day + DAY) };
    removed += await new DayRemoval(runner, day, ofDay, stats).run();
  }
  return removed;
}

class DayRemoval {
  readonly #runner: StepRunner;
  readonly #day: Micros;
  readonly #selection: Selection;
  readonly #stats: StatsHandling;
  /** The blocks that have been searched already. A block never changes under its id. */
  readonly #searched = new Set<string>();
  #removed = 0;

  constructor(runner: StepRunner, day: Micros, selection: Selection, stats: StatsHandling) {
    this.#runner = runner;
    this.#day = day;
    this.#selection = selection;
    this.#stats = stats;
  }

  async run(): Promise<number> {
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const { steps, blocks } = await this.#runner.use((session) =>
        inSnapshot(session, this.#selection.tenant, (snapshot) => this.#find(snapshot)),
      );
      if (steps.length > 0 || blocks.length > 0) await this.#stats.beforeRemoval?.(this.#selection.to);
      const foundAllRows = await this.#removeRows(steps);
      const foundAllBlocks = await this.#removeFromBlocks(blocks);
      // Newly arrived rows can hide that others were sealed meanwhile, so a first pass that removed rows needs a
      // second.
      const isProven = pass > 0 || steps.length === 0;
      if (foundAllRows && foundAllBlocks && isProven) return this.#removed;
    }
    throw new Error(
      `Some entries of ${toIso(this.#day)} could not be removed. Look for a trigger or a policy on telemetry_logs.`,
    );
  }

  async #find(snapshot: Snapshot): Promise<{ steps: Step[]; blocks: Candidate[] }> {
    // Asking for the attributes makes the entries of every block that has rows come from those rows.
    const located = await locate(snapshot, { selection: this.#selection, columns: ["timestamp", ...LONG_COLUMNS] });
    const steps = await run<Step>(snapshot, (parameters) => {
      const rows = selectEntries(snapshot, { ...located, blocks: [] }, parameters);
      return stepsSql(rows, LONG_COLUMNS, this.#selection, parameters);
    });
    return { steps, blocks: located.blocks.filter(({ id }) => !this.#searched.has(id)) };
  }

  async #removeRows(steps: readonly Step[]): Promise<boolean> {
    let foundAll = true;
    for (const { from, to, rows, bytes } of steps) {
      if ((await this.#removeRowsOf({ ...this.#selection, from, to })) < rows) foundAll = false;
      await this.#runner.vacuumIfDue("telemetry_logs", this.#day, bytes);
    }
    return foundAll;
  }

  async #removeRowsOf(step: Selection): Promise<number> {
    let total = 0;
    for (let last = MAX_REMOVED_ROWS; last >= MAX_REMOVED_ROWS; total += last) {
      last = (await this.#commit("telemetry_logs", (session) => removeRows(session, step)))?.entries ?? 0;
    }
    return total;
  }

  async #removeFromBlocks(blocks: readonly Candidate[]): Promise<boolean> {
    let foundAll = true;
    for (let start = 0; start < blocks.length; start += BLOCKS_PER_STEP) {
      const some = blocks.slice(start, start + BLOCKS_PER_STEP);
      const removed = await this.#commit("telemetry_blocks", (session) => removePacked(session, some, this.#selection));
      if (!removed) {
        foundAll = false;
        continue;
      }
      for (const { id } of some) this.#searched.add(id);
      await this.#runner.vacuumIfDue("telemetry_blocks", this.#day, removed.replacedBytes);
    }
    return foundAll;
  }

  async #commit<Result extends Removed>(
    relation: string,
    remove: (session: Session) => Promise<Result | undefined>,
  ): Promise<Result | undefined> {
    const committed = await this.#runner.commit(async (session) => {
      const removed = await remove(session);
      if (!removed || removed.entries === 0) return removed;
      await this.#stats.updateStats(session, removed.counts);
      await markUncompacted(session, { relation, day: this.#day, removed: removed.entries });
      return removed;
    });
    this.#removed += committed?.entries ?? 0;
    return committed;
  }
}
