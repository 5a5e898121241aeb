import type { Session } from "../../../database/database.js";
import { run } from "../../../database/statement.js";
import type { Selection } from "../../reader.js";
import { type BlockEntry, charactersOf, LABELS } from "../blocks/block.js";
import { blocksOf, isOneOf } from "../blocks/select-blocks.js";
import { BLOCK_BYTES } from "../blocks/stored-bytes.js";
import { UNPACKED, unpacked } from "../blocks/unpack.js";
import { packedColumns } from "../packing/packed-layout.js";
import type { Candidate } from "../reading/candidates.js";
import { selectPacked } from "../reading/select-packed.js";
import { buildBlock, insertBlock } from "../sealing/build-block.js";
import { COUNTED_COLUMNS, type Removed, removedSql } from "./removed-counts.js";

// Paging makes each entry come with its position in its block. No block reaches this limit.
const WITH_POSITIONS = { order: "asc", limit: 1_000_000 } as const;

/** The entries that were removed from some packed blocks. */
export interface RemovedFromBlocks extends Removed {
  /** The size of the blocks that were replaced. */
  readonly replacedBytes: number;
}

/**
 * Removes the entries of a selection from some packed blocks. Each block that has any is rebuilt from its other
 * entries, so that its dictionaries and filters lose them too. Resolves to undefined, with nothing done, if a block no
 * longer exists.
 */
export async function removePacked(
  session: Session,
  blocks: readonly Candidate[],
  selection: Selection,
): Promise<RemovedFromBlocks | undefined> {
  // A user's own UPDATE of telemetry_logs unpacks a block without the sealing lock.
  const present = await run(
    session,
    (parameters) => `SELECT FROM telemetry_blocks WHERE ${isOneOf(blocks, parameters)} FOR UPDATE`,
  );
  if (present.length < blocks.length) return undefined;

  const [found] = await run<Removed & { positions_by_block: Record<string, number[]> | null }>(
    session,
    (parameters) => `
      WITH matches AS MATERIALIZED (${selectPacked(blocks, selection, COUNTED_COLUMNS, parameters, WITH_POSITIONS)})
      SELECT *, (
        SELECT json_object_agg(block_id, positions)
        FROM (SELECT block_id, array_agg(at) AS positions FROM matches GROUP BY 1) by_block
      ) AS positions_by_block FROM (${removedSql("matches")}) removed`,
  );
  const { positions_by_block, ...removed } = found as NonNullable<typeof found>;
  let replacedBytes = 0;
  for (const block of blocks) {
    const positions = positions_by_block?.[block.id];
    if (positions) replacedBytes += await replaceBlock(session, selection.tenant, block, new Set(positions));
  }
  return { ...removed, replacedBytes };
}

/** Resolves to the size of the old block. */
async function replaceBlock(session: Session, tenant: string, block: Candidate, removed: Set<number>): Promise<number> {
  const kept = Array.from({ length: block.entries }, (_, index) => index + 1).filter((at) => !removed.has(at));
  const entries = kept.length > 0 ? await readEntries(session, block, kept) : [];
  const [old] = await run<{ bytes: number }>(
    session,
    (parameters) =>
      `DELETE FROM telemetry_blocks WHERE ${isOneOf([block], parameters)} RETURNING ${BLOCK_BYTES} AS bytes`,
  );
  if (entries.length > 0) {
    const characters = entries.reduce((sum, entry) => sum + charactersOf(entry), 0);
    const plan = { tenant, source_name: block.service, sparse: false };
    await insertBlock(session, await buildBlock(block.day, { plan, entries, characters, omitted: 0 }, packedColumns));
  }
  return old?.bytes ?? 0;
}

function readEntries(session: Session, block: Candidate, positions: readonly number[]): Promise<BlockEntry[]> {
  return run(
    session,
    (parameters) => `
      SELECT entry.* FROM ${blocksOf([block], parameters)} block, LATERAL (
        SELECT 0 AS service, round(date_part('epoch', ${UNPACKED.timestamp} - block.day) * 1000000)::float8 AS time,
          ${unpacked(["id", ...LABELS, "trace_id", "span_id", "message"])}, (${UNPACKED.attributes})::text AS attributes
        FROM unnest(${parameters.list(positions, "int")}) at OFFSET 0
      ) entry`,
  );
}
