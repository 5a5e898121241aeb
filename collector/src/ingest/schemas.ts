// The response schemas of the ingest routes.
import type { CollectorInfo, SubmitResult } from "@logferry/telemetry";
import { z } from "zod";

/** The schema of what a sender may need to know about a collector. */
export const collectorInfo: z.ZodType<CollectorInfo, CollectorInfo> = z.object({
  version: z.string(),
  destination_id: z.string().describe("The same for every collector of one database and tenant, and for no other."),
  retention_days: z.int().nullable().describe("Older records are rejected. Null if none are."),
});

/** The schema of a batch's acknowledgement. */
export const batchResult: z.ZodType<SubmitResult, SubmitResult> = z.object({
  accepted: z.int().describe("How many records are durably stored."),
  rejected: z.array(z.object({ index: z.int().describe("Its position in the batch, from zero."), reason: z.string() })),
});

/** The schema of the response to a submitted log. */
export const submitResult = z.object({
  accepted: z.int().describe("How many records are durably stored."),
  rejected: z.array(z.object({ line: z.int().describe("Its line or array item, from one."), reason: z.string() })),
  rejected_count: z.int().optional().describe("Present when more were rejected than are listed."),
  warning: z.string().optional(),
});

/** The schema of OTLP's response to an export request, in its JSON encoding. */
export const otlpResult = z.object({
  partialSuccess: z
    .object({
      rejectedLogRecords: z.string(),
      rejectedSpans: z.string(),
      rejectedDataPoints: z.string(),
      errorMessage: z.string(),
    })
    .partial()
    .optional(),
});
