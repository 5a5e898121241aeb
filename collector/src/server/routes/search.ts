import { HISTOGRAM_QUERY, PATTERNS_QUERY, VALUES_QUERY } from "../../query/aggregates.js";
import { DIFFERENCES_QUERY } from "../../query/differences.js";
import { FILTER } from "../../query/filter.js";
import { PIPELINE_QUERY } from "../../query/pipeline/pipelines.js";
import { CONTEXT_QUERY } from "../../query/reads.js";
import { FIELDS_QUERY } from "../../query/suggestions.js";
import type { Route } from "../route.js";

/** The routes that help to find a cause. */
export const SEARCH_ROUTES: Route[] = [
  {
    method: "GET",
    url: "/api/v1/query",
    summary: "Runs a pipeline over entries or spans.",
    query: PIPELINE_QUERY,
    handle: ({ pipelines, caller, request }) => pipelines.query(caller, request.query),
  },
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
  {
    method: "GET",
    url: "/api/v1/differences",
    summary: "The field values that set a selection apart from the other entries of the range.",
    query: DIFFERENCES_QUERY,
    handle: ({ differences, caller, request }) => differences.find(caller, request.query),
  },
  {
    method: "GET",
    url: "/api/v1/fields",
    summary: "The fields that the newest entries have.",
    query: FIELDS_QUERY,
    handle: ({ suggestions, caller, request }) => suggestions.fields(caller, request.query),
  },
  {
    method: "GET",
    url: "/api/v1/hints",
    summary: "What may help a search that has found nothing.",
    query: FILTER,
    handle: ({ suggestions, caller, request }) => suggestions.hints(caller, request.query),
  },
];
