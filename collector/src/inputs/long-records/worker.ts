// The other side of reading-thread.ts.
import { parentPort } from "node:worker_threads";
import { BadRecord } from "../../formats/parsed-record.js";
import { Signals, type SubmittedRecord } from "../../ingest/submission.js";
import type { Reply, Task } from "./reading-thread.js";

async function perform({ id, moduleUrl, name, sent, context }: Task): Promise<Reply> {
  try {
    const read = (await import(moduleUrl))[name];
    const record: SubmittedRecord = read(typeof sent === "string" ? sent : Buffer.from(sent.buffer), context);
    if (record instanceof BadRecord) return { id, reason: record.message };
    return record instanceof Signals ? { id, drafts: record.drafts } : { id, draft: record };
  } catch (error) {
    return { id, error };
  }
}

parentPort?.on("message", async (task: Task) => parentPort?.postMessage(await perform(task)));
