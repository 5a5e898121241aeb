// The parameters and validation of saved searches and dashboards.

import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../limits/limits.js";
import {
  asWritten,
  duration,
  listOf,
  optional,
  readParameters,
  required,
  text,
  title,
  word,
} from "../parameters/parameters.js";
import { parseSearch } from "../query/pipeline/parse-pipeline.js";
import { SIGNALS } from "../store/pipeline/plan.js";
import { parseDuration, SECOND } from "../time/micros.js";
import { Zone } from "../time/zone.js";
import { DISPLAYS } from "./displays.js";
import type { Dashboard, Search } from "./schemas.js";

const MIN_REFRESH = 5 * SECOND;
const MAX_QUERY_LENGTH = 10_000;

/** The parameter that names a saved search or a dashboard. */
export const SAVED_NAME = { name: required(title, "The name of the saved search or dashboard.") };

/** The parameters of a saved search. */
export const SEARCH = {
  name: required(title, "The search's name. An existing search with this name is replaced."),
  q: optional(text, "A filter or a pipeline."),
  signal: optional(word(SIGNALS), "What to query: logs or spans. Default: logs."),
  display: optional(word(DISPLAYS), "How to show the result: table, line or bar. Default: chosen from the result."),
};

/** The parameters of a dashboard. */
export const DASHBOARD = {
  name: required(title, "The dashboard's name. An existing dashboard with this name is replaced."),
  searches: required(listOf(title, LIMITS.panels), "The names of its saved searches, in order."),
  range: optional(asWritten(duration), "The time range that it opens with. Default: 1h."),
  refresh: optional(asWritten(duration), "How often it refreshes, at least 5s. Default: never."),
};

/** Validates a search, and its query. Throws a `CollectorError`. */
export function readSearch(input: unknown): Search {
  const { name, q = "", signal = "logs", display = null } = readParameters(SEARCH, input);
  if (q.length > MAX_QUERY_LENGTH)
    throw new CollectorError("invalid", `The query is longer than the limit of ${MAX_QUERY_LENGTH} characters.`);
  parseSearch(q, { tenant: "", from: 0, to: 0, conditions: [] }, signal, Zone.utc);
  return { name, q, signal, display };
}

/** Validates a dashboard. Throws a `CollectorError`. */
export function readDashboard(input: unknown): Dashboard {
  const { name, searches, range = "1h", refresh = null } = readParameters(DASHBOARD, input);
  if (refresh !== null && (parseDuration(refresh) ?? 0) < MIN_REFRESH)
    throw new CollectorError("invalid", "A dashboard's refresh must be at least 5s.");
  return { name, searches: [...new Set(searches)], range, refresh };
}
