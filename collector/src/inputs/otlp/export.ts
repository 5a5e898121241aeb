import type { ErrorCode } from "@logferry/telemetry";
import type { Signals, Submission } from "../../ingest/submission.js";
import type { Steps } from "../../load/time-slices.js";
import type { RequestBudget } from "../request-budget.js";
import type { ExportBody, ItemReader } from "./envelope.js";
import { submissionsOfLogs } from "./logs.js";
import { POINTS, readSignals, SPANS } from "./signals.js";

/** What differs between OTLP's export requests of logs, traces and metrics. */
export interface OtlpSignal {
  readonly name: "logs" | "traces" | "metrics";
  /** The member of a JSON response that counts what was rejected. */
  readonly rejectedMember: string;
  submissionsOf(body: ExportBody, budget: RequestBudget, producerId: string | undefined): Steps<Submission[]>;
}

/** OTLP's signals. */
export const OTLP_SIGNALS: readonly OtlpSignal[] = [
  { name: "logs", rejectedMember: "rejectedLogRecords", submissionsOf: submissionsOfLogs },
  {
    name: "traces",
    rejectedMember: "rejectedSpans",
    submissionsOf: (body, budget) => submissionsOfSignals(body, SPANS, budget),
  },
  {
    name: "metrics",
    rejectedMember: "rejectedDataPoints",
    submissionsOf: (body, budget) => submissionsOfSignals(body, POINTS, budget),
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

/** Spans and points carry their own resources, and their ids come from their content, so one submission holds all. */
function* submissionsOfSignals(
  body: ExportBody,
  reader: ItemReader<Signals>,
  budget: RequestBudget,
): Steps<Submission[]> {
  return [{ producerId: undefined, firstSequence: 0, records: yield* readSignals(body, reader, budget) }];
}
