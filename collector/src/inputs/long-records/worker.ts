// The other side of reading-thread.ts.
import { parentPort } from "node:worker_threads";
import { BadRecord } from "../../formats/parsed-record.js";
import { Signals } from "../../ingest/submission.js";
import type { Reply, Task } from "./reading-thread.js";

async function perform({ id, moduleUrl, name, sent, context }: Task): Promise<Reply> {
  try {
    const read = (await import(moduleUrl))[name];
    const result: unknown = read(typeof sent === "string" ? sent : Buffer.from(sent.buffer), context);
    if (result instanceof BadRecord) return { id, reason: result.message };
    return result instanceof Signals ? { id, drafts: result.drafts } : { id, value: result };
  } catch (error) {
    return { id, error };
  }
}

parentPort?.on("message", async (task: Task) => parentPort?.postMessage(await perform(task)));
