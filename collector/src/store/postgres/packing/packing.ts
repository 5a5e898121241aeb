import type { Session } from "../../../database/database.js";
import type { Parameters } from "../../../database/statement.js";
import type { Row } from "../../row.js";
import type { RowCounts } from "../counts/row-counts.js";
import { daysIn, holds, type Partition, partitionsOf } from "../partitions/partitions.js";
import { reclaimDay } from "../sealing/reclaim.js";
import { unsealedDays } from "../sealing/window.js";
import { blocksNear, findPackedKeys } from "./packed-keys.js";
import { layoutOf, modeOf, readPackingState } from "./read-layout.js";
import { arrangePacking, becomeTable, dropTraceIndex, lastPackedDay, refreshView, unpackSome } from "./switching.js";

const SWEEP_MS = 60_000;
const MIN_RECLAIMED_BYTES = 2 ** 19;

/** The work that an engine has only if it can pack entries. */
export interface Packing {
  /** As `StoreMaintenance.arrangePacking`. */
  arrange(session: Session, setting: boolean | undefined): Promise<string | undefined>;
  /** After `--pack off`, turns a few blocks back into rows. Resolves to whether their day may have more. */
  unpackStep(session: Session): Promise<boolean>;
  /** Runs after a round of sealing. `urgent` frees all the disk space that it can. */
  tidy(session: Session, urgent: boolean): Promise<void>;
  /** SQL for whether a block may hold one of a commit's entries. It is cheap, and nearly always false. */
  mayHoldKeysSql(groups: readonly RowCounts[], parameters: Parameters): string;
  /** The `keyOf` each entry that is stored in a block, has no row, and has the id of one of these rows. */
  findKeys(session: Session, rows: readonly Row[]): Promise<ReadonlySet<string>>;
}

/** For an engine on which every entry stays a row. */
export const NO_PACKING: Packing = {
  arrange: async () => undefined,
  unpackStep: async () => false,
  tidy: async () => {},
  mayHoldKeysSql: () => "false",
  findKeys: async () => new Set(),
};

/** For an engine that can pack entries into their blocks. */
export class BlockPacking implements Packing {
  /** The days that the view was last given branches for. */
  #viewDays: string | undefined;
  #sweptAt = -Infinity;

  arrange(session: Session, setting: boolean | undefined): Promise<string | undefined> {
    return arrangePacking(session, setting);
  }

  async unpackStep(session: Session): Promise<boolean> {
    if (modeOf(await readPackingState(session)) !== "unpacking") return false;
    const day = await lastPackedDay(session);
    if (day !== undefined) return unpackSome(session, day);
    await becomeTable(session);
    return false;
  }

  async tidy(session: Session, urgent: boolean): Promise<void> {
    const state = await readPackingState(session);
    if (modeOf(state) !== "packed") return;
    await dropTraceIndex(session);
    const days = (await partitionsOf(session, ["telemetry_blocks"])).flatMap(daysIn);
    if (days.join() !== this.#viewDays && (await refreshView(session, days))) this.#viewDays = days.join();
    if (!urgent && performance.now() - this.#sweptAt < SWEEP_MS) return;
    this.#sweptAt = performance.now();
    const waiting = await unsealedDays(session);
    for (const partition of await partitionsWithSpace(session)) {
      if (urgent || !waiting.some((day) => holds(partition, day)))
        await reclaimDay(session, layoutOf(state), partition.from);
    }
  }

  /** Checks whatever the current mode is, since another collector can change the mode during a commit. */
  mayHoldKeysSql(groups: readonly RowCounts[], parameters: Parameters): string {
    return `EXISTS (${blocksNear(groups, parameters)})`;
  }

  findKeys(session: Session, rows: readonly Row[]): Promise<ReadonlySet<string>> {
    return findPackedKeys(session, rows);
  }
}

/**
 * The partitions of rows that take space. If one has nothing to seal, a long snapshot or a kill kept its space from
 * being freed.
 */
async function partitionsWithSpace(session: Session): Promise<Partition[]> {
  const partitions = await partitionsOf(session, ["telemetry_rows"]);
  const sizes = await session.query<{ bytes: number }>(
    "SELECT pg_total_relation_size(name::regclass)::float8 AS bytes FROM unnest($1::text[]) WITH ORDINALITY names (name, at) ORDER BY at",
    [partitions.map(({ name }) => name)],
  );
  return partitions.filter((_, index) => (sizes[index]?.bytes ?? 0) > MIN_RECLAIMED_BYTES);
}
