import type { Session } from "../../../database/database.js";
import { sumOfBytes } from "../../../values/bytes.js";
import type { StoreStatus } from "../../reader.js";
import type { Sizes } from "../engine.js";
import { sizesOfPartitions } from "../partitions/partitions.js";

const COUNTS = `
  SELECT coalesce(sum(entries) FILTER (WHERE tenant = $1), 0)::float8 AS entries,
    coalesce(sum(entries) FILTER (WHERE tenant = $1 AND NOT sealed), 0)::float8 AS unsealed, coalesce(sum(entries), 0)::float8 AS total
  FROM (
    SELECT tenant, entries, true AS sealed FROM telemetry_blocks
    UNION ALL SELECT tenant, entries, false FROM telemetry_unsealed
  ) counts`;

/** Counts a tenant's entries without reading any. */
export async function readStatus(session: Session, sizes: Sizes, tenant: string): Promise<StoreStatus> {
  const [counts] = await session.query<Record<"entries" | "unsealed" | "total", number>>(COUNTS, [tenant]);
  const { entries = 0, unsealed = 0, total = 0 } = counts ?? {};
  const ofRows = await sizes.sizesOf(session, "telemetry_logs");
  const bytes = sumOfBytes([...ofRows, ...(await sizesOfPartitions(session, "telemetry_blocks"))]);
  // An unsealed range counts a deleted row as minus one, so the sum can be negative.
  return {
    entries,
    unsealedEntries: Math.max(unsealed, 0),
    bytes: total > 0 ? Math.round((bytes * entries) / total) : 0,
  };
}
