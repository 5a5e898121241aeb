import { type Aggregates, HISTOGRAM_QUERY, PATTERNS_QUERY, VALUES_QUERY } from "../query/aggregates.js";
import { DIFFERENCES_QUERY, type Differences } from "../query/differences.js";
import { FILTER } from "../query/filter.js";
import { PIPELINE_QUERY, type Pipelines } from "../query/pipeline/pipelines.js";
import { CONTEXT_QUERY, LOGS_QUERY, type Reads, STATS_QUERY } from "../query/reads.js";
import { FIELDS_QUERY, type Suggestions } from "../query/suggestions.js";
import { operation } from "./operation.js";

/** The operations that search and count entries. */
export function entryOperations(reads: Reads, pipelines: Pipelines) {
  return {
    "GET /logs": operation({
      summary: "A page of entries.",
      scope: "read",
      input: LOGS_QUERY,
      output: "LogsPage",
      handle: (caller, input) => reads.logs(caller, input),
    }),
    "GET /context": operation({
      summary: "An entry and the entries around it, oldest first.",
      scope: "read",
      input: CONTEXT_QUERY,
      output: "EntryList",
      handle: (caller, input) => reads.context(caller, input),
    }),
    "GET /stats": operation({
      summary: "Counts by hour or day.",
      scope: "read",
      input: STATS_QUERY,
      output: "Stats",
      handle: (caller, input) => reads.stats(caller, input),
    }),
    "GET /query": operation({
      summary: "Runs a pipeline over entries or spans.",
      scope: "read",
      input: PIPELINE_QUERY,
      output: "QueryResult",
      handle: (caller, input) => pipelines.query(caller, input),
    }),
  };
}

/** The operations that help to narrow a search down to a cause. */
export function explorationOperations(aggregates: Aggregates, differences: Differences, suggestions: Suggestions) {
  return {
    "GET /values": operation({
      summary: "A field's most frequent values, with their counts.",
      scope: "read",
      input: VALUES_QUERY,
      output: "ValueList",
      handle: (caller, input) => aggregates.values(caller, input),
    }),
    "GET /patterns": operation({
      summary: "The newest messages, grouped with their variable parts masked.",
      scope: "read",
      input: PATTERNS_QUERY,
      output: "Patterns",
      handle: (caller, input) => aggregates.patterns(caller, input),
    }),
    "GET /histogram": operation({
      summary: "Counts by level, in time buckets.",
      scope: "read",
      input: HISTOGRAM_QUERY,
      output: "Histogram",
      handle: (caller, input) => aggregates.histogram(caller, input),
    }),
    "GET /differences": operation({
      summary: "The field values that set a selection apart from the other entries of the range.",
      scope: "read",
      input: DIFFERENCES_QUERY,
      output: "Differences",
      handle: (caller, input) => differences.find(caller, input),
    }),
    "GET /fields": operation({
      summary: "The fields that the newest entries have.",
      scope: "read",
      input: FIELDS_QUERY,
      output: "FieldList",
      handle: (caller, input) => suggestions.fields(caller, input),
    }),
    "GET /hints": operation({
      summary: "Advice for a search that found nothing.",
      scope: "read",
      input: FILTER,
      output: "HintList",
      handle: (caller, input) => suggestions.hints(caller, input),
    }),
  };
}
