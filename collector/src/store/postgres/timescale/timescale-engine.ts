import { DAY } from "../../../time/micros.js";
import type { Engine } from "../engine.js";
import { NO_PACKING } from "../packing/packing.js";
import { chunkDays, shrinkChunk, sizesOfChunks } from "./chunks.js";
import { bytesOfAggregates, ContinuousAggregates, mergeCarriedCounts } from "./continuous-aggregates.js";
import { DayChunks } from "./day-chunks.js";
import { RetentionPolicies } from "./retention-policies.js";

/** TimescaleDB: a hypertable and continuous aggregates, with the database's own policies. */
export function createTimescaleEngine(): Engine {
  return {
    partitions: new DayChunks(),
    rollups: new ContinuousAggregates(),
    expiry: new RetentionPolicies(),
    sizes: {
      async rangesOfRows(session) {
        return (await chunkDays(session, "telemetry_logs")).map((day) => ({ from: day, to: day + DAY }));
      },
      sizesOf: sizesOfChunks,
      bytesOfAggregates,
    },
    compaction: {
      async shrinkDay(session, uncompacted, spareBytes) {
        await mergeCarriedCounts(session, uncompacted.day);
        return shrinkChunk(session, uncompacted, spareBytes);
      },
    },
    // TimescaleDB compresses its chunks itself.
    packing: NO_PACKING,
  };
}
