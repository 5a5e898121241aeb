// Online compaction: frees the space of removed blocks while reads and writes continue, with almost no spare disk.
//
// A vacuum can only cut off the empty end of a file. But PostgreSQL puts a new row into the first gap that it fits. So
// deleting a block and inserting it again moves it forward. The newest blocks are the likeliest to lie at the end, and
// move first. At worst all do, and then the file has no gaps.

import type { Session } from "../../../database/database.js";
import type { Micros } from "../../../time/micros.js";
import { MB, sumOfBytes } from "../../../values/bytes.js";
import { BLOCK_BYTES } from "../blocks/stored-bytes.js";
import { partitionOfDay } from "../partitions/partitions.js";
import type { OldSnapshots } from "./old-snapshots.js";
import type { StepRunner } from "./step-runner.js";
import { STEP_BYTES } from "./steps.js";

// Even a file with no gaps is a few percent larger than its values, and a vacuum leaves up to a sixteenth empty at its
// end.
const TOLERATED_SIZE = 1.15;
const TOLERATED_BYTES = MB / 2;

interface Block {
  readonly id: string;
  readonly bytes: number;
}

/** Compacts the partition that holds a day's blocks. Resolves to false if a long snapshot prevents that. */
export async function compactBlocks(runner: StepRunner, snapshots: OldSnapshots, day: Micros): Promise<boolean> {
  const table = (await runner.use((session) => partitionOfDay(session, "telemetry_blocks", day)))?.name;
  if (!table) return true;
  const unmoved = await runner.use((session) =>
    session.query<Block>(`SELECT id, ${BLOCK_BYTES} AS bytes FROM ${table} ORDER BY age(xmin) DESC, ctid`),
  );
  for (;;) {
    await runner.workspace.beforeStep();
    const wasted = await runner.use((session) => vacuum(session, table));
    if (wasted === 0 || unmoved.length === 0) return true;
    // Moving more than the gaps hold would make the file grow.
    const batchBytes = Math.min(wasted / 2, runner.workspace.batchBytes());
    for (let moved = 0; moved < batchBytes && unmoved.length > 0; ) {
      const blocks = takeLast(unmoved, Math.min(STEP_BYTES, batchBytes));
      await runner.commit((session) => move(session, table, blocks));
      moved += sumOfBytes(blocks);
    }
    if (!(await snapshots.waitForEnd())) return false;
  }
}

/** Resolves to the bytes of the gaps that are left, or to zero if they are too few to matter. */
async function vacuum(session: Session, table: string): Promise<number> {
  // By default a vacuum skips the indexes if under 2% of the pages have dead rows. Those rows then keep their slots,
  // and one of them at the end of the file prevents it from being truncated.
  await session.script(`VACUUM (INDEX_CLEANUP ON) ${table}`);
  const [size] = await session.query<{ files: number; blocks: number }>(
    `SELECT pg_table_size($1::text::regclass)::float8 AS files, coalesce(sum(${BLOCK_BYTES}), 0)::float8 AS blocks FROM ${table}`,
    [table],
  );
  const { files = 0, blocks = 0 } = size ?? {};
  return files > blocks * TOLERATED_SIZE + TOLERATED_BYTES ? files - blocks : 0;
}

/** Takes blocks from the end of a list until they have some size. */
function takeLast(blocks: Block[], bytes: number): Block[] {
  const taken: Block[] = [];
  for (let size = 0; size < bytes && blocks.length > 0; ) {
    const block = blocks.pop() as Block;
    taken.push(block);
    size += block.bytes;
  }
  return taken;
}

async function move(session: Session, table: string, blocks: readonly Block[]): Promise<void> {
  await session.query(
    `WITH moved AS (DELETE FROM ${table} WHERE id = ANY ($1::text[]::uuid[]) RETURNING *) INSERT INTO ${table} SELECT * FROM moved`,
    [blocks.map(({ id }) => id)],
  );
}
