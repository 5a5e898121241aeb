// The code that runs in the worker thread of reading-thread.ts.
import { BadRecord } from "../../formats/parsed-record.js";
import { Signals } from "../../ingest/submission.js";
import type { Reply, Task } from "./reading-thread.js";

/** Calls the function that a task names. Piscina passes the result, or what is thrown, back to the main thread. */
export default async function runTask({ moduleUrl, name, sent, context }: Task): Promise<Reply> {
  const read = (await import(moduleUrl))[name];
  const result: unknown = read(typeof sent === "string" ? sent : Buffer.from(sent.buffer), context);
  if (result instanceof BadRecord) return { reason: result.message };
  return result instanceof Signals ? { drafts: result.drafts } : { value: result };
}
