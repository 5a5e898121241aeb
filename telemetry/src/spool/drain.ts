import type { BatchHeader, SubmitResult } from "../protocol/submit.js";
import { Spool } from "./spool.js";
import { SpoolFolder } from "./spool-folder.js";

/** Takes over the dead runs in a service's spool folder, and passes their batches on, one after another. */
export async function drainSpool(
  path: string,
  submit: (header: BatchHeader, lines: string[]) => Promise<SubmitResult>,
): Promise<void> {
  const spool = new Spool({ producer_id: "none" }, new SpoolFolder(path), { disk: Infinity, memory: Infinity });
  try {
    await spool.adoptOrphans();
    for (let batch = spool.take(1000, 0); batch; batch = spool.take(1000, 0)) {
      batch.settle(
        (await submit(batch.header, Buffer.concat(batch.lines).toString().split("\n", batch.count))).rejected,
      );
    }
  } finally {
    spool.close();
  }
}
