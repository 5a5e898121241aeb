// Parsing a record cannot be interrupted, and a 1 MiB record can hold half a million values, which take over a second.
// So long records are parsed in a worker thread, by the same function as short ones. The thread is a Piscina pool of
// one: it starts on demand, exits when idle, and keeps the process alive only while it has work.
import type { Piscina } from "piscina";
import { BadRecord } from "../../formats/parsed-record.js";
import { checkRecordBytes } from "../../ingest/read-line.js";
import { type SignalDraft, Signals, type SubmittedRecord } from "../../ingest/submission.js";
import { type Steps, waitFor } from "../../load/time-slices.js";

/** A record up to this length takes at most a few time slices, so it is parsed on the main thread. */
export const SHORT_RECORD_LENGTH = 32 * 1024;

const IDLE_TIMEOUT_MS = 30_000;
const WORKER_URL = new URL("./worker.js", import.meta.url).href;

/** A record for the thread, and the exported function that reads it. */
export interface Task {
  readonly moduleUrl: string;
  readonly name: string;
  readonly sent: string | Uint8Array;
  readonly context: unknown;
}

/** The result of a task. Structured cloning drops classes, so the name of the member says which class it was. */
export type Reply =
  { readonly value: unknown } | { readonly drafts: readonly SignalDraft[] } | { readonly reason: string };

let pool: Promise<Piscina<Task, Reply>> | undefined;

/**
 * Parses a record's bytes: on the main thread if it is short, in the worker thread if it is long, and not at all if it
 * is over the size limit.
 */
export function* readSentRecord<Context, Result extends SubmittedRecord>(
  moduleUrl: string,
  read: (sent: Buffer, context: Context) => Result,
  sent: Buffer,
  context: Context,
): Steps<Result | BadRecord> {
  yield;
  if (sent.length <= SHORT_RECORD_LENGTH) return read(sent, context);
  return checkRecordBytes(sent.length) ?? (yield* readInThread(moduleUrl, read, sent, context));
}

/**
 * Calls `read` in the worker thread. The module at `moduleUrl` must export it under its own name. The context must be
 * plain data, and so must the result, unless that is a `BadRecord` or `Signals`.
 */
export function* readInThread<Sent extends string | Buffer, Context, Result>(
  moduleUrl: string,
  read: (sent: Sent, context: Context) => Result,
  sent: Sent,
  context: Context,
): Steps<Result> {
  // Copy the bytes first, since posting a view would clone the whole request body behind it.
  const own = typeof sent === "string" ? sent : new Uint8Array(sent);
  const reply = yield* waitFor(run({ moduleUrl, name: read.name, sent: own, context }));
  if ("reason" in reply) return new BadRecord(reply.reason) as Result;
  return ("value" in reply ? reply.value : new Signals(reply.drafts)) as Result;
}

async function run(task: Task): Promise<Reply> {
  pool ??= createPool();
  // With the file named here, a failure to load it rejects the task, and is not an error of the whole pool.
  return (await pool).run(task, { filename: WORKER_URL });
}

async function createPool(): Promise<Piscina<Task, Reply>> {
  // Imported on first use, since most collectors never see a long record.
  const { Piscina } = await import("piscina");
  const created = new Piscina<Task, Reply>({
    minThreads: 0,
    maxThreads: 1,
    idleTimeout: IDLE_TIMEOUT_MS,
    // All tasks go straight to the thread, so a crash rejects them all. With `minThreads: 0`, Piscina would leave queued
    // tasks waiting after a crash until another task arrived.
    concurrentTasksPerWorker: Number.MAX_SAFE_INTEGER,
    // A thread that idles in its event loop can collect its garbage. One that is blocked in `Atomics.wait` cannot.
    atomics: "disabled",
    recordTiming: false,
    // The program's own flags, such as --input-type, can keep a worker from starting.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
  // The thread failed while it had no task: it was idle, or could not start. Destroying the pool rejects what is queued.
  created.on("error", () => {
    pool = undefined;
    void created.destroy();
  });
  return created;
}
