import { CONTEXT_QUERY } from "../../query/reads.js";
import { HISTOGRAM_QUERY, PATTERNS_QUERY, VALUES_QUERY } from "../../query/summaries.js";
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
    handle: ({ summaries, caller, request }) => summaries.values(caller, request.query),
  },
  {
    method: "GET",
    url: "/api/v1/patterns",
    summary: "The newest messages, grouped with their variable parts masked.",
    query: PATTERNS_QUERY,
    handle: ({ summaries, caller, request }) => summaries.patterns(caller, request.query),
  },
  {
    method: "GET",
    url: "/api/v1/histogram",
    summary: "Counts by level, in buckets of time.",
    query: HISTOGRAM_QUERY,
    handle: ({ summaries, caller, request }) => summaries.histogram(caller, request.query),
  },
];
