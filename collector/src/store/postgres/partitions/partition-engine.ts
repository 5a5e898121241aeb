import type { Engine } from "../engine.js";
import { BlockPacking } from "../packing/packing.js";
import { partitionedTable } from "../packing/read-layout.js";
import { shrinkTable } from "../removal/shrink-table.js";
import { DayPartitions } from "./day-partitions.js";
import { PartitionExpiry } from "./partition-expiry.js";
import { partitionOfDay, rangesOf, sizesOfPartitions } from "./partitions.js";
import { RollupTables } from "./rollup-tables.js";

/** Plain PostgreSQL: a partition for each recent day, rollup tables, and packed blocks. */
export function createPartitionEngine(): Engine {
  return {
    partitions: new DayPartitions(),
    rollups: new RollupTables(),
    expiry: new PartitionExpiry(),
    sizes: {
      rangesOfRows: async (session) => rangesOf(session, await partitionedTable(session, "telemetry_logs")),
      sizesOf: async (session, table) => sizesOfPartitions(session, await partitionedTable(session, table)),
      bytesOfAggregates: async () => 0,
    },
    compaction: {
      async shrinkDay(session, { relation, day }, spareBytes) {
        const partition = await partitionOfDay(session, await partitionedTable(session, relation), day);
        return partition ? shrinkTable(session, partition.name, spareBytes) : true;
      },
    },
    packing: new BlockPacking(),
  };
}
