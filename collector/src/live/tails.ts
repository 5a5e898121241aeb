import type { Writable } from "node:stream";
import { stringifyJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import type { Caller } from "../access/caller.js";
import type { CredentialCheck } from "../access/credential-check.js";
import { LIMITS } from "../limits/limits.js";
import { runInSlices, type Steps } from "../load/time-slices.js";
import { END_OF_TIME } from "../parameters/moment.js";
import { optional, text, type ValuesOf } from "../parameters/parameters.js";
import { conditionsOf, FILTER } from "../query/filter.js";
import type { ReadQueue } from "../query/read-queue.js";
import { Zone } from "../time/zone.js";
import type { Arrival } from "./arrival.js";
import { GAP } from "./feed.js";
import type { Feeds } from "./feeds.js";
import { matcherOf } from "./matcher.js";

const HEARTBEAT_MS = 10_000;
const CHUNK_CHARACTERS = 64 * 1024;

/** The parameters of a tail. */
export const TAIL_QUERY = {
  ...FILTER,
  from: { ...FILTER.from, description: "Excludes entries with an earlier timestamp. Default: no limit." },
  to: { ...FILTER.to, description: "Excludes entries with this timestamp or a later one. Default: no limit." },
  after: optional(text, "The id of the last event that was read, as in the Last-Event-ID header."),
};

/** The operation that follows entries as they arrive. */
export class Tails {
  readonly #feeds: Feeds;
  readonly #queue: ReadQueue;
  readonly #credentialCheck: CredentialCheck;
  #open = 0;

  constructor(feeds: Feeds, queue: ReadQueue, credentialCheck: CredentialCheck) {
    this.#feeds = feeds;
    this.#queue = queue;
    this.#credentialCheck = credentialCheck;
  }

  /** Writes server-sent events to what `begin` returns, until that closes. */
  follow(caller: Caller, input: ValuesOf<typeof TAIL_QUERY>, begin: () => Writable): void {
    const tenant = this.#queue.admitRead(caller);
    const { after, from, to, ...filter } = input;
    const { tz = Zone.utc } = filter;
    const during = { kind: "during", from: from?.(tz) ?? 0, to: to?.(tz) ?? END_OF_TIME } as const;
    const matches = matcherOf({ kind: "and", conditions: [during, ...conditionsOf(filter)] });
    if (this.#open >= LIMITS.tails)
      throw new CollectorError("overloaded", `The limit of ${LIMITS.tails} tails is reached.`, { retryAfterMs: 5000 });

    const output = begin();
    if (output.destroyed) return;
    this.#open++;
    const unwatch = this.#credentialCheck.watch(caller, () => output.destroy());
    output.on("close", () => {
      this.#open--;
      unwatch();
    });
    this.#pump(tenant, after, matches, output);
  }

  #pump(tenant: string, after: string | undefined, matches: (arrival: Arrival) => boolean, output: Writable): void {
    const { feed, leave } = this.#feeds.join(tenant, () => write());
    const [epoch, resumeAt] = after?.split("-") ?? [];
    const resumes = epoch === feed.epoch && /^\d+$/.test(resumeAt ?? "") && Number(resumeAt) <= feed.end;
    let next = resumes ? Number(resumeAt) : feed.end;
    // An id without data advances the client's Last-Event-ID, but dispatches no event.
    const event = (fields = "") => `id: ${feed.epoch}-${next}\n${fields}\n`;
    const gap = (why: string) =>
      event(`event: gap\ndata: ${JSON.stringify({ message: `Some entries may be missing here: ${why}.` })}\n`);

    const canWrite = () => next < feed.end && !output.writableNeedDrain && !output.destroyed;
    let isWriting = false;

    function write(): void {
      if (isWriting || !canWrite()) return;
      isWriting = true;
      runInSlices(catchUp()).catch((error) => output.destroy(error));
    }

    function* catchUp(): Steps<void> {
      while (canWrite()) {
        let chunk = "";
        while (next < feed.end && chunk.length < CHUNK_CHARACTERS) {
          chunk += takeEvent();
          yield;
        }
        if (chunk !== "" && !output.destroyed) output.write(chunk);
      }
      isWriting = false;
    }

    /** Takes the next item of the feed. Returns an empty string for an entry that does not match. */
    function takeEvent(): string {
      if (next < feed.start) {
        next = feed.end;
        return gap("they came faster than they were read, or some were deleted");
      }
      const item = feed.at(next++);
      if (item === GAP) return gap("the collector could not follow the others");
      return item && matches(item) ? event(`data: ${stringifyJson(item.entry())}\n`) : "";
    }

    // While a chunk is being built, a heartbeat with an id would move the client past entries that it has not received.
    const heartbeat = setInterval(() => {
      if (!output.writableNeedDrain) output.write(isWriting ? ":\n" : event());
    }, HEARTBEAT_MS).unref();
    output.on("drain", write).on("close", () => {
      clearInterval(heartbeat);
      leave();
    });
    output.write(
      after === undefined || resumes
        ? event()
        : gap("the tail was disconnected for too long, or was on another collector"),
    );
    write();
  }
}
