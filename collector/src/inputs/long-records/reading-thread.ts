// A record is read in one go, and one of 1 MiB can hold half a million values, which take over a second. So long records
// are read in a thread, by the same function as short ones. The thread starts when it is needed and ends when idle.
import { Worker } from "node:worker_threads";
import { BadRecord } from "../../formats/parsed-record.js";
import { checkRecordBytes } from "../../ingest/read-line.js";
import { type SignalDraft, Signals, type SubmittedRecord } from "../../ingest/submission.js";
import { type Steps, waitFor } from "../../load/time-slices.js";

/** Up to this length, no record takes more than a few slices of time. */
export const SHORT_RECORD_LENGTH = 32 * 1024;

const IDLE_MS = 30_000;

/** A record for the thread, and the exported function that reads it. */
export interface Task {
  readonly id: number;
  readonly moduleUrl: string;
  readonly name: string;
  readonly sent: string | Uint8Array;
  readonly context: unknown;
}

/** What the thread made of a record. Classes do not survive the passage, so a member's name tells which it was. */
export type Reply = { readonly id: number } & (
  | { readonly value: unknown }
  | { readonly drafts: readonly SignalDraft[] }
  | { readonly reason: string }
  | { readonly error: unknown }
);

const pending = new Map<number, (reply: Reply) => void>();
let worker: Worker | undefined;
let idleTimer: NodeJS.Timeout | undefined;
let lastId = 0;

/** Reads a record from the bytes in which it was sent: not at all if they are too many, and in the thread if they are many. */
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
 * Calls `read`, which the module at `moduleUrl` must export, in the thread. The context must be plain data, and so must
 * a result that is no record.
 */
export function* readInThread<Sent extends string | Buffer, Context, Result>(
  moduleUrl: string,
  read: (sent: Sent, context: Context) => Result,
  sent: Sent,
  context: Context,
): Steps<Result> {
  // Bytes are copied out of their body first, since a view would take all of the body along.
  const own = typeof sent === "string" ? sent : new Uint8Array(sent);
  const reply = yield* waitFor(ask({ id: ++lastId, moduleUrl, name: read.name, sent: own, context }));
  if ("error" in reply) throw reply.error;
  if ("reason" in reply) return new BadRecord(reply.reason) as Result;
  return ("value" in reply ? reply.value : new Signals(reply.drafts)) as Result;
}

function ask(task: Task): Promise<Reply> {
  clearTimeout(idleTimer);
  worker ??= start();
  worker.postMessage(task);
  worker.ref();
  return new Promise((resolve) => pending.set(task.id, resolve));
}

function start(): Worker {
  const started = new Worker(new URL("./worker.js", import.meta.url), {
    // The program's own flags, such as --input-type, can keep a worker from starting.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
  started.on("message", settle);
  started.on("error", (error) => {
    worker = undefined;
    for (const id of pending.keys()) settle({ id, error });
  });
  return started;
}

function settle(reply: Reply): void {
  pending.get(reply.id)?.(reply);
  pending.delete(reply.id);
  if (pending.size > 0) return;
  worker?.unref();
  idleTimer = setTimeout(() => {
    void worker?.terminate();
    worker = undefined;
  }, IDLE_MS).unref();
}
