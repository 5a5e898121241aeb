// The response schemas of error groups.
import { z } from "zod";
import { logEntry } from "../query/schemas.js";
import { time } from "../values/schemas.js";
import { ERROR_STATUSES } from "./statuses.js";

/** The errors of one bug, within a range. */
export type ErrorGroup = z.input<typeof errorGroup>;

const errorGroup = z.object({
  id: z.string(),
  title: z.string(),
  culprit: z.string().nullable().describe("The first of the application's own stack frames."),
  grouped_by: z.enum(["fingerprint", "stack", "message"]),
  status: z.enum(ERROR_STATUSES),
  count: z.int(),
  first_seen: time,
  last_seen: time,
  services: z.array(z.string()),
  versions: z.array(z.string()),
  trend: z.array(z.int()).describe("Its counts in equal parts of the range."),
  example: logEntry.nullable().describe("Its latest entry. Null if that entry has just been removed."),
  stack: z.string().nullable().describe("That entry's stack trace."),
});

/** The error groups of a range, the largest first. */
export type ErrorsResult = z.input<typeof errorsResult>;

/** The schema of {@link ErrorsResult}. */
export const errorsResult = z.object({
  groups: z.array(errorGroup),
  total: z.int().describe("How many groups match, including those beyond the limit."),
  truncated: z.boolean().describe("Whether the range had too many different errors, so that the oldest were left out."),
  trend_step_seconds: z.number(),
});
