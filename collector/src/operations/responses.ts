// Every JSON response's schema, by the name that operations and OpenAPI give it. This file loads Zod, so import it
// lazily or for its types.
import type { ErrorCode } from "@logferry/telemetry";
import { z } from "zod";
import * as access from "../access/schemas.js";
import * as alerts from "../alerts/schemas.js";
import * as dashboards from "../dashboards/schemas.js";
import * as disk from "../disk/schemas.js";
import * as errors from "../error-groups/schemas.js";
import * as ingest from "../ingest/schemas.js";
import * as ingestRules from "../ingest-rules/schemas.js";
import * as live from "../live/schemas.js";
import * as query from "../query/schemas.js";
import * as signals from "../query/signal-schemas.js";
import * as retention from "../retention/schemas.js";

const failure = z.object({
  code: z.enum([
    "invalid",
    "unauthenticated",
    "forbidden",
    "not_found",
    "too_large",
    "overloaded",
    "internal",
    "unavailable",
    "timeout",
  ] satisfies ErrorCode[]),
  message: z.string(),
  retry_after_ms: z.int().optional().describe("Present when the same request may succeed later."),
  position: z.int().optional().describe("Where the mistake in q is, from zero."),
});

/** The schemas. One that another contains becomes a `$ref` in OpenAPI. */
export const RESPONSES = {
  Failure: failure,
  Empty: z.object({}),
  Removed: z.object({ name: z.string() }),
  Health: z.object({ status: z.literal("ok") }),
  Status: disk.status,
  OpenApi: z.looseObject({ openapi: z.string(), info: z.looseObject({}), paths: z.looseObject({}) }),
  JsonRpcMessage: z.looseObject({ jsonrpc: z.literal("2.0") }),

  CollectorInfo: ingest.collectorInfo,
  SubmitResult: ingest.submitResult,
  SubmitFailure: z.union([ingest.submitResult, failure]),
  BatchResult: ingest.batchResult,
  OtlpResult: ingest.otlpResult,

  LogEntry: query.logEntry,
  LogsPage: query.logsPage,
  EntryList: z.object({ entries: z.array(query.logEntry) }),
  Stats: query.stats,
  QueryResult: query.queryResult,
  Histogram: query.histogram,
  ValueList: z.object({ values: z.array(z.object({ value: z.string(), count: z.int() })) }),
  Patterns: query.patterns,
  Differences: query.differences,
  FieldList: z.object({ fields: z.array(query.fieldInfo), examined: z.int().describe("How many entries were read.") }),
  HintList: z.object({ hints: z.array(query.hint) }),

  Trace: signals.trace,
  TraceList: z.object({ traces: z.array(signals.traceSummary) }),
  MetricList: z.object({ metrics: z.array(signals.metricInfo) }),
  MetricSeries: signals.series,
  PointsPage: z.object({ points: z.array(signals.metricPoint), next_cursor: query.nextCursor }),

  Search: dashboards.search,
  SearchList: z.object({ searches: z.array(dashboards.search) }),
  Dashboard: dashboards.dashboard,
  DashboardList: z.object({ dashboards: z.array(dashboards.dashboard) }),
  Definitions: z.object({
    searches: z.array(dashboards.search),
    dashboards: z.array(dashboards.dashboard),
    receivers: z.array(alerts.receiverDefinition).optional().describe("Only for an admin."),
    alerts: z.array(alerts.alertRule),
  }),
  AppliedDefinitions: z.object({ applied: z.record(z.string(), z.int()).describe("How many of each kind.") }),

  Alert: alerts.alert,
  AlertList: z.object({ alerts: z.array(alerts.alert) }),
  AlertPreview: alerts.alertPreview,
  AlertHistory: z.object({ history: z.array(alerts.historyItem) }),
  Silence: alerts.silence,
  SilenceList: z.object({ silences: z.array(alerts.silence) }),
  Receiver: alerts.receiver,
  ReceiverList: z.object({ receivers: z.array(alerts.receiver) }),
  ReceiverTest: z.object({ delivered: z.boolean(), error: z.string().nullable() }),
  ErrorGroups: errors.errorsResult,
  ErrorStatus: z.object({ id: z.string(), status: z.enum(["open", "resolved", "ignored"]) }),

  ClientList: z.object({ clients: z.array(live.connectedClient) }),
  Level: live.storedLevel,
  LevelList: z.object({ levels: z.array(live.storedLevel) }),
  LevelCleared: z.object({ cleared: z.boolean().describe("False if there was no such override.") }),

  RetentionRules: z.object({
    default_days: z.int().nullable().describe("How long entries are kept where no rule applies. Null for ever."),
    rules: z.array(retention.retentionRule),
  }),
  RetentionChange: retention.retentionChange,
  Deletion: retention.deletionResult,
  IngestRule: ingestRules.ingestRule,
  IngestRuleList: z.object({ rules: z.array(ingestRules.ingestRule) }),

  BootstrapStatus: access.bootstrapStatus,
  Identity: access.identity,
  Session: access.session,
  LoginList: z.object({ logins: z.array(access.loginInfo) }),
  Account: access.account,
  AccountsPage: z.object({ accounts: z.array(access.account), total: z.int() }),
  Token: access.tokenInfo,
  CreatedToken: access.createdToken,
  TokenList: z.object({ tokens: z.array(access.tokenInfo) }),
};

/** The name of a response's schema. */
export type ResponseName = keyof typeof RESPONSES;

/** A response as a handler returns it. */
export type HandlerResult<Name extends ResponseName> = z.input<(typeof RESPONSES)[Name]>;

/** A response as a client reads it from JSON. */
export type JsonResponse<Name extends ResponseName> = z.output<(typeof RESPONSES)[Name]>;

/** The same schemas as JSON Schema, for OpenAPI's `components.schemas`. */
export function jsonSchemas(): Record<string, object> {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries(RESPONSES)) registry.add(schema, { id });
  const { schemas } = z.toJSONSchema(registry, {
    uri: (id) => `#/components/schemas/${id}`,
    override: ({ jsonSchema }) => {
      // A later release may add members, and a client that was generated from this one must accept them.
      if (jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
      // The format says the same more readably.
      if (jsonSchema.format) delete jsonSchema.pattern;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  return Object.fromEntries(Object.entries(schemas).map(([name, { $schema, $id, ...schema }]) => [name, schema]));
}
