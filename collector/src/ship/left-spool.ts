import { drainSpool } from "@logferry/telemetry/internal";
import type { Shipment } from "./shipment.js";
import { emptyTally } from "./tally.js";

/**
 * Sends what dead runs left in a service's spool folder, under the same ids. A service never does that itself for
 * another collector or token, so this is the way after either has changed.
 */
export async function shipLeftSpool(path: string, { sender, observer }: Shipment): Promise<void> {
  await drainSpool(path, async (header, lines) => {
    const result = await sender.submit(header, lines);
    const rejected = result.rejected.map(({ index, reason }) => ({ line: header.first_sequence + index + 1, reason }));
    observer.shipped(path, { accepted: result.accepted, tally: emptyTally(), rejected });
    return result;
  });
}
