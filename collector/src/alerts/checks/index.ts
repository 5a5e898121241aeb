import type { Check } from "./check.js";
import { drops } from "./drops.js";
import { errors } from "./errors.js";
import { metric } from "./metric.js";
import { query } from "./query.js";
import { silent } from "./silent.js";

/** The name of an alert type. */
export type CheckName = "query" | "metric" | "silent" | "drops" | "errors";

/** The alert types, by name. */
export const CHECKS: Record<CheckName, Check> = { query, metric, silent, drops, errors };
