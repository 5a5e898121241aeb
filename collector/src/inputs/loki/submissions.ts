import { optionTypes } from "@logferry/logging/internal";
import { BadRecord, orBadRecord } from "../../formats/parsed-record.js";
import type { Submission, SubmittedRecord } from "../../ingest/submission.js";
import { LIMITS } from "../../limits/limits.js";
import type { Reservation } from "../../load/capacity.js";
import type { Steps } from "../../load/time-slices.js";
import type { Extent, Outline } from "../outline/outline.js";
import { RequestBudget } from "../request-budget.js";
import { decodeLabels } from "./decode.js";
import { levelOfLabels, profileOfEntries, readEntryInSteps } from "./entry.js";
import { openJsonPush, openProtobufPush } from "./push.js";

// The labels that can name the service, in nearly the order in which Loki tries them for its service_name.
const SERVICE_LABELS = ["service_name", "service", "app", "application", "app_name", "name", "container", "job"];
// Agents push few entries at a time, and the sampled entries are parsed twice, so the sample is small.
const PROFILED_ENTRIES = 20;

type Stream = Pick<Outline, "head" | "records">;

/** What a request's headers say about its body. */
export interface PushOptions {
  readonly isJson: boolean;
  readonly producerId: string | undefined;
}

/** A submission for each stream, whose labels become the resource. Throws a `CollectorError`. */
export function* submissionsOfPush(
  body: Buffer,
  { isJson, producerId }: PushOptions,
  reservation: Reservation,
): Steps<Submission[]> {
  const budget = new RequestBudget(reservation);
  const push = yield* isJson ? openJsonPush(body, budget) : openProtobufPush(body, budget, reservation);
  const submissions: Submission[] = [];
  let firstSequence = 0;
  for (const stream of yield* joinNeighbours(push.streams)) {
    submissions.push({ producerId, firstSequence, ...(yield* readStream(stream, push.bytes, isJson, budget)) });
    firstSequence += stream.records.length;
  }
  return submissions;
}

/** Merges consecutive streams that have the same labels. pino-loki sends a stream for each entry. */
function* joinNeighbours(streams: readonly Stream[]): Steps<Stream[]> {
  const joined: { head: Stream["head"]; records: Extent[] }[] = [];
  for (const { head, records } of streams) {
    const last = joined.at(-1);
    if (head && last?.head?.equals(head)) for (const record of records) last.records.push(record);
    else joined.push({ head, records: [...records] });
    yield;
  }
  return joined;
}

function* readStream(
  { head, records: entries }: Stream,
  bytes: Buffer,
  isJson: boolean,
  budget: RequestBudget,
): Steps<Pick<Submission, "sourceName" | "resource" | "records">> {
  yield;
  const labels = head
    ? orBadRecord(() => decodeLabels(head, isJson))
    : new BadRecord(`The stream has more than the limit of ${LIMITS.headBytes} bytes beside its entries.`);
  if (labels instanceof BadRecord) return { records: entries.map(() => labels) };

  const first = entries.slice(0, PROFILED_ENTRIES).map(({ start, end }) => bytes.subarray(start, end));
  const context = { isJson, level: levelOfLabels(labels), profile: profileOfEntries(first, isJson) };
  const records: SubmittedRecord[] = [];
  for (const { start, end } of entries) {
    const record = yield* readEntryInSteps(bytes.subarray(start, end), context);
    budget.charge(record, end - start);
    records.push(record);
  }
  const sourceName = SERVICE_LABELS.map((name) => optionTypes.text.parse(labels[name])).find(Boolean);
  return { sourceName, resource: labels, records };
}
