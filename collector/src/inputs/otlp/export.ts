import type { ErrorCode } from "@logferry/telemetry";
import { BadRecord } from "../../formats/parsed-record.js";
import { type SignalDraft, Signals, type Submission } from "../../ingest/submission.js";
import type { Message } from "./decode.js";
import { submissionsOfLogs } from "./logs.js";
import { readPoints, readSpans } from "./signals.js";

/** What differs between OTLP's export requests of logs, traces and metrics. */
export interface OtlpSignal {
  readonly name: "logs" | "traces" | "metrics";
  /** The request's type in the schema. */
  readonly requestType: string;
  /** The member of a JSON response that counts what was rejected. */
  readonly rejectedMember: string;
  submissionsOf(request: Message, producerId: string | undefined): Submission[];
}

/** OTLP's signals. */
export const OTLP_SIGNALS: readonly OtlpSignal[] = [
  { name: "logs", requestType: "LogsRequest", rejectedMember: "rejectedLogRecords", submissionsOf: submissionsOfLogs },
  {
    name: "traces",
    requestType: "TracesRequest",
    rejectedMember: "rejectedSpans",
    submissionsOf: (request) => [submissionOfDrafts(readSpans(request))],
  },
  {
    name: "metrics",
    requestType: "MetricsRequest",
    rejectedMember: "rejectedDataPoints",
    submissionsOf: (request) => [submissionOfDrafts(readPoints(request))],
  },
];

/** The `google.rpc.Code` of each kind of failure. */
export const RPC_CODES: Record<ErrorCode, number> = {
  invalid: 3,
  timeout: 4,
  not_found: 5,
  forbidden: 7,
  too_large: 8,
  overloaded: 8,
  internal: 13,
  unavailable: 14,
  unauthenticated: 16,
};

/** Each span or point is a record of its own, so that a bad one is rejected alone. */
function submissionOfDrafts(drafts: (SignalDraft | BadRecord)[]): Submission {
  const records = drafts.map((draft) => (draft instanceof BadRecord ? draft : new Signals([draft])));
  return { producerId: undefined, firstSequence: 0, records };
}
