// What saved searches and dashboards are made of.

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

const SHORTEST_REFRESH = 5 * SECOND;
const MAX_QUERY_LENGTH = 10_000;

/** The parameter that names a saved search or a dashboard. */
export const SAVED_NAME = { name: required(title, "Its name.") };

/** The members of a saved search. */
export const SEARCH = {
  name: required(title, "Its name. A search that has this name already is replaced."),
  q: optional(text, "A filter or a pipeline."),
  signal: optional(word(SIGNALS), "What it runs over: logs or spans. Default: logs."),
  display: optional(word(DISPLAYS), "table, line or bar. Default: what suits the answer."),
};

/** The members of a dashboard. */
export const DASHBOARD = {
  name: required(title, "Its name. A dashboard that has this name already is replaced."),
  searches: required(listOf(title, LIMITS.panels), "The names of its saved searches, in order."),
  range: optional(asWritten(duration), "How far back it looks at first. Default: 1h."),
  refresh: optional(asWritten(duration), "How often it asks again, 5s at the least. Default: never."),
};

/** Checks a search, and its query. Throws a `CollectorError`. */
export function readSearch(input: unknown): Search {
  const { name, q = "", signal = "logs", display = null } = readParameters(SEARCH, input);
  if (q.length > MAX_QUERY_LENGTH)
    throw new CollectorError("invalid", `The query is longer than the limit of ${MAX_QUERY_LENGTH} characters.`);
  parseSearch(q, { tenant: "", from: 0, to: 0, conditions: [] }, signal, Zone.utc);
  return { name, q, signal, display };
}

/** Checks a dashboard. Throws a `CollectorError`. */
export function readDashboard(input: unknown): Dashboard {
  const { name, searches, range = "1h", refresh = null } = readParameters(DASHBOARD, input);
  if (refresh !== null && (parseDuration(refresh) ?? 0) < SHORTEST_REFRESH)
    throw new CollectorError("invalid", "A dashboard's refresh is 5s at the least.");
  return { name, searches: [...new Set(searches)], range, refresh };
}
