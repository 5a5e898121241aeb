import { drainSpool } from "@logferry/telemetry/internal";
import type { Shipment } from "./shipment.js";
import { emptyWarningCounts } from "./warning-counts.js";

/**
 * Sends the records that dead processes left in a service's spool folder, under their original ids. A service never
 * replays its spool to another collector or with another token, so this is how to recover it after either changes.
 */
export async function shipOrphanedSpool(path: string, { sender, observer }: Shipment): Promise<void> {
  await drainSpool(path, async (header, lines) => {
    const result = await sender.submit(header, lines);
    const rejected = result.rejected.map(({ index, reason }) => ({ line: header.first_sequence + index + 1, reason }));
    observer.shipped(path, { accepted: result.accepted, warningCounts: emptyWarningCounts(), rejected });
    return result;
  });
}
