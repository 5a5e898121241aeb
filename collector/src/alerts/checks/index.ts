import type { Check } from "./check.js";
import { drops } from "./drops.js";
import { errors } from "./errors.js";
import { metric } from "./metric.js";
import { query } from "./query.js";
import { silent } from "./silent.js";

/** The name of a kind of alert. */
export type CheckName = "query" | "metric" | "silent" | "drops" | "errors";

/** Every kind of alert. */
export const CHECKS: Record<CheckName, Check> = { query, metric, silent, drops, errors };
