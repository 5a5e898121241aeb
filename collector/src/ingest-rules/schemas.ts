// The response schema of ingest rules.
import { z } from "zod";
import { storedTime, uuid } from "../values/schemas.js";
import { PRESETS, type Preset } from "./finders.js";

/** What an ingest rule does. */
export type RuleDefinition = z.input<typeof ruleDefinition>;

const ruleDefinition = z.object({
  action: z.enum(["drop", "mask"]),
  query: z.string().nullable().describe("Which records are dropped."),
  keys: z.array(z.string()),
  patterns: z.array(z.string()),
  presets: z.array(z.enum(Object.keys(PRESETS) as Preset[])),
  service: z.string().nullable().describe("The service whose records are masked. Null for every service."),
});

/** A stored ingest rule. */
export type IngestRule = z.input<typeof ingestRule>;

/** The schema of {@link IngestRule}. */
export const ingestRule = ruleDefinition.extend({
  id: uuid,
  tenant: z.string(),
  records: z.int().describe("How many records it has dropped or changed. A resent record counts again."),
  created_by: z.string(),
  created_at: storedTime,
});
