// The MCP tools. Each calls an operation, and keeps only the fields that are worth an agent's tokens.

import type { LogEntry } from "@logferry/telemetry";
import { ERRORS_QUERY } from "../error-groups/error-groups.js";
import type { Client } from "../operations/client.js";
import { count, optional, type ParameterTable, required, text } from "../parameters/parameters.js";
import { DIFFERENCES_QUERY } from "../query/differences.js";
import { FILTER } from "../query/filter.js";
import { PIPELINE_QUERY } from "../query/pipeline/pipelines.js";
import { LOGS_QUERY } from "../query/reads.js";
import { TRACE_ID, TRACES_QUERY } from "../query/traces.js";
import type { ToolResult } from "./tool-result.js";

type Input = Readonly<Record<string, unknown>>;

/** An MCP tool: its description for the agent, its parameters and its handler. */
export interface Tool {
  readonly description: string;
  readonly parameters: ParameterTable;
  run(client: Client, input: Input): Promise<ToolResult>;
}

const LIMIT = 20;
const limit = optional(count(1, 100), `The most results. Default: ${LIMIT}.`);
const RANGE = { from: FILTER.from, to: FILTER.to };
const SEARCH = { q: FILTER.q, ...RANGE };

function brief({ timestamp, level, source_name, component, message, trace_id, attributes }: LogEntry): object {
  const hasAttributes = Object.keys(attributes).length > 0;
  return {
    timestamp,
    level,
    service: source_name,
    component: component || null,
    message,
    trace_id,
    attributes: hasAttributes ? attributes : null,
  };
}

/** Every tool, by its name. */
export const TOOLS: Readonly<Record<string, Tool>> = {
  search_logs: {
    description:
      'Finds log entries, the newest first. In q, words and "phrases" are looked for in the message; field:value, field>=3, field:* and field~"regex" test level, service, component, trace_id or any attribute; *:text looks everywhere; and OR, NOT and parentheses combine them.',
    parameters: { ...SEARCH, limit, order: LOGS_QUERY.order, cursor: LOGS_QUERY.cursor },
    async run(client, input): Promise<ToolResult> {
      const { entries, next_cursor } = await client.call("GET /logs", { limit: LIMIT, ...input });
      if (entries.length > 0) return { lists: { entries: entries.map(brief) }, cursor: next_cursor };
      const { hints } = await client.call("GET /hints", { q: input.q, from: input.from, to: input.to });
      return { lists: { entries, hints } };
    },
  },
  run_pipeline: {
    description:
      'Counts and measures logs or spans. q is a filter as in search_logs, and then stages: stats, where, sort, limit, top, fields and extract. Examples: service:api | stats count(), p95(duration_ms) as slow by route every 5m | sort -slow | limit 20, and "timed out" | extract "after <ms> ms" | stats max(ms). stats has count, count_distinct, sum, avg, min, max, rate and any percentile.',
    parameters: { q: required(text, "The pipeline."), ...RANGE, signal: PIPELINE_QUERY.signal, tz: FILTER.tz },
    async run(client, input) {
      const { rows, truncated } = await client.call("GET /query", input);
      return { lists: { rows }, metadata: { truncated } };
    },
  },
  list_fields: {
    description: "Lists the fields that recent entries or spans have, each with an example. Call it before you filter.",
    parameters: { ...SEARCH, signal: PIPELINE_QUERY.signal },
    run: async (client, input) => ({ lists: { fields: (await client.call("GET /fields", input)).fields } }),
  },
  find_patterns: {
    description: "Summarises what is being logged: messages with their variable parts masked, the most frequent first.",
    parameters: { ...SEARCH, limit },
    async run(client, input) {
      const { patterns, examined, sampled } = await client.call("GET /patterns", { limit: LIMIT, ...input });
      return { lists: { patterns }, metadata: { examined, sampled } };
    },
  },
  find_differences: {
    description:
      "Ranks the field values that set some entries apart from the others of the range. Select them by q, such as level:error, or by the times of a spike.",
    parameters: {
      q: DIFFERENCES_QUERY.q,
      selected_from: DIFFERENCES_QUERY.selected_from,
      selected_to: DIFFERENCES_QUERY.selected_to,
      within: DIFFERENCES_QUERY.within,
      ...RANGE,
      limit,
    },
    async run(client, input) {
      const { differences, ...metadata } = await client.call("GET /differences", { limit: LIMIT, ...input });
      return { lists: { differences }, metadata };
    },
  },
  list_error_groups: {
    description:
      "Lists errors grouped by bug, the largest first. With id, it returns one group's stack trace and latest entry.",
    parameters: { ...SEARCH, id: ERRORS_QUERY.id, status: ERRORS_QUERY.status, limit },
    async run(client, input) {
      const result = await client.call("GET /errors", { limit: LIMIT, ...input });
      const groups = result.groups.map(({ example, stack, trend: _, ...group }) => {
        if (!input.id || !example) return { ...group, trace_id: example?.trace_id };
        // The stack is among the attributes too.
        const others = Object.entries(example.attributes).filter(([, value]) => value !== stack);
        return { ...group, stack, example: brief({ ...example, attributes: Object.fromEntries(others) }) };
      });
      return { lists: { groups }, metadata: { total: result.total, truncated: result.truncated } };
    },
  },
  list_traces: {
    description: "Lists the newest traces that have a span which is slow, has failed, or is of some service or name.",
    parameters: { ...TRACES_QUERY, limit },
    run: async (client, input) => ({
      lists: { traces: (await client.call("GET /traces", { limit: LIMIT, ...input })).traces },
    }),
  },
  get_trace: {
    description: "Returns one request across its services: its spans in the order of their tree, and its logs.",
    parameters: TRACE_ID,
    async run(client, input) {
      const trace = await client.call("GET /traces/:id", { id: String(input.id) });
      const spans = trace.spans.map((span) => {
        const { depth, timestamp, source_name, name, duration_ms, status, status_message, attributes } = span;
        return { depth, timestamp, service: source_name, name, duration_ms, status, status_message, attributes };
      });
      const logs = trace.logs.map((entry) => brief({ ...entry, trace_id: null }));
      return { lists: { spans, logs }, metadata: { truncated: trace.truncated } };
    },
  },
  list_firing_alerts: {
    description: "Lists the groups of alerts that are firing now, and the alerts whose query fails.",
    parameters: {},
    async run(client) {
      const { alerts } = await client.call("GET /alerts");
      const firing = alerts.flatMap(({ name, q, window, groups }) =>
        groups
          .filter(({ state }) => state === "firing")
          .map(({ labels, summary, since, silenced }) => ({
            alert: name,
            q,
            window,
            labels,
            summary,
            since,
            silenced,
          })),
      );
      const failing = alerts.flatMap(({ name, error }) => (error ? { alert: name, error } : []));
      return { lists: { failing, firing } };
    },
  },
};
