import { HISTOGRAM_QUERY, PATTERNS_QUERY, VALUES_QUERY } from "../../query/aggregates.js";
import { CONTEXT_QUERY } from "../../query/reads.js";
import type { Route } from "../route.js";

/** The routes that help to find a cause. */
export const SEARCH_ROUTES: Route[] = [
  {
    method: "GET",
    url: "/api/v1/context",
    summary: "An entry and the entries around it, oldest first.",
    query: CONTEXT_QUERY,
    handle: ({ reads, caller, request }) => reads.context(caller, request.query),
  },
  {
    method: "GET",
    url: "/api/v1/values",
    summary: "A field's most frequent values, with their counts.",
    query: VALUES_QUERY,
    handle: ({ aggregates, caller, request }) => aggregates.values(caller, request.query),
  },
  {
    method: "GET",
    url: "/api/v1/patterns",
    summary: "The newest messages, grouped with their variable parts masked.",
    query: PATTERNS_QUERY,
    handle: ({ aggregates, caller, request }) => aggregates.patterns(caller, request.query),
  },
  {
    method: "GET",
    url: "/api/v1/histogram",
    summary: "Counts by level, in buckets of time.",
    query: HISTOGRAM_QUERY,
    handle: ({ aggregates, caller, request }) => aggregates.histogram(caller, request.query),
  },
];
