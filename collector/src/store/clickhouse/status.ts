import type { StoreStatus } from "../reader.js";
import type { Server } from "./server.js";

/** Counts a tenant's entries, each once. On a cluster, the bytes are those of the node that responds. */
export async function readStatus(server: Server, tenant: string): Promise<StoreStatus> {
  const [status] = await server.read<Record<"entries" | "total" | "bytes", number>>(
    (parameters) => `
      SELECT (SELECT count() FROM telemetry_logs FINAL WHERE tenant = ${parameters.bind(tenant)}) AS entries,
        (SELECT count() FROM telemetry_logs) AS total,
        (SELECT sum(bytes_on_disk) FROM system.parts
         WHERE active AND database = currentDatabase() AND table IN ('telemetry_logs', 'telemetry_logs_local')) AS bytes`,
  );
  const { entries = 0, total = 0, bytes = 0 } = status ?? {};
  return { entries, unsealedEntries: 0, bytes: total > 0 ? Math.round((bytes * entries) / total) : 0 };
}
