// The response schemas of retention rules and deletion.
import { z } from "zod";
import { logEntry } from "../query/schemas.js";
import { storedTime, time, uuid } from "../values/schemas.js";

/** The entries that a removal would delete. */
export type RemovalPreview = z.input<typeof removalPreview>;

const removalPreview = z.object({ count: z.int(), sample: z.array(logEntry).describe("The newest few entries.") });

/** A stored retention rule. */
export type RetentionRule = z.input<typeof retentionRule>;

/** The schema of {@link RetentionRule}. */
export const retentionRule = z.object({
  id: uuid,
  tenant: z.string(),
  query: z.string().describe("Empty for all that no other rule matches, including spans and metric points."),
  days: z.int().nullable().describe("Null for ever."),
  by_operator: z.boolean().describe("Whether an admin of the default tenant set it."),
  created_by: z.string(),
  created_at: storedTime,
});

/** The result of a change to the retention rules. A dry run has a preview in place of the rule. */
export type RetentionChange = z.input<typeof retentionChange>;

/** The schema of {@link RetentionChange}. */
export const retentionChange = z.discriminatedUnion("dry_run", [
  z.object({ dry_run: z.literal(false), rule: retentionRule }),
  removalPreview.extend({ dry_run: z.literal(true) }),
]);

/** What was deleted, or would be. */
export type DeletionResult = z.input<typeof deletionResult>;

/** The schema of {@link DeletionResult}. */
export const deletionResult = removalPreview.extend({
  deleted: z.boolean(),
  from: time.describe("The start of the range, as a fixed time."),
  to: time,
});
