import type { ErrorCode } from "@logferry/telemetry";
import type { Submit } from "../../ingest/ingest.js";
import type { Signals, Submission } from "../../ingest/submission.js";
import type { Reservation } from "../../load/capacity.js";
import { runInSlices, type Steps } from "../../load/time-slices.js";
import { producerOfRequest } from "../idempotency.js";
import { RequestBudget } from "../request-budget.js";
import { rejectingInvalid, submitAll } from "../submit-all.js";
import { SCHEMA } from "./decode.js";
import type { ExportBody, ItemReader } from "./envelope.js";
import { submissionsOfLogs } from "./logs.js";
import { POINTS, readSignals, SPANS } from "./signals.js";

/** What differs between OTLP's export requests of logs, traces and metrics. */
export interface OtlpSignal {
  readonly name: "logs" | "traces" | "metrics";
  readonly grpcService: string;
  /** The member of a JSON response that counts what was rejected. */
  readonly rejectedMember: string;
  submissionsOf(body: ExportBody, budget: RequestBudget, producerId: string | undefined): Steps<Submission[]>;
}

/** OTLP's signals. */
export const OTLP_SIGNALS: readonly OtlpSignal[] = [
  {
    name: "logs",
    grpcService: "opentelemetry.proto.collector.logs.v1.LogsService",
    rejectedMember: "rejectedLogRecords",
    submissionsOf: submissionsOfLogs,
  },
  {
    name: "traces",
    grpcService: "opentelemetry.proto.collector.trace.v1.TraceService",
    rejectedMember: "rejectedSpans",
    submissionsOf: (body, budget) => submissionsOfSignals(body, SPANS, budget),
  },
  {
    name: "metrics",
    grpcService: "opentelemetry.proto.collector.metrics.v1.MetricsService",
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

/** How many of a request's records were rejected, and why the first was. */
export interface PartialSuccess {
  readonly rejected: number;
  readonly errorMessage: string | undefined;
}

/** Stores an export request. Resolves to undefined if every record was accepted. */
export async function storeExport(
  signal: OtlpSignal,
  body: ExportBody,
  { reservation, submit, idempotencyKey }: { reservation: Reservation; submit: Submit; idempotencyKey?: string },
): Promise<PartialSuccess | undefined> {
  const producerId = producerOfRequest(idempotencyKey, body.bytes);
  const submissions = await runInSlices(signal.submissionsOf(body, new RequestBudget(reservation), producerId));
  const { rejectedCount, rejected } = await submitAll(submissions, rejectingInvalid(submit));
  return rejectedCount > 0 ? { rejected: rejectedCount, errorMessage: rejected[0]?.reason } : undefined;
}

/** Encodes the protobuf response to an export request of any signal. */
export function encodeResponse(partialSuccess: PartialSuccess | undefined): Buffer {
  return Buffer.from(SCHEMA.lookupType("Response").encode({ partialSuccess }).finish());
}

/** Spans and points carry their own resources, and their ids come from their content, so one submission holds all. */
function* submissionsOfSignals(
  body: ExportBody,
  reader: ItemReader<Signals>,
  budget: RequestBudget,
): Steps<Submission[]> {
  return [{ producerId: undefined, firstSequence: 0, records: yield* readSignals(body, reader, budget) }];
}
