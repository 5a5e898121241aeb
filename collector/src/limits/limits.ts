import {
  MAX_ATTRIBUTES,
  MAX_BATCH_RECORDS,
  MAX_FRAME_BYTES,
  MAX_NAME_CHARACTERS,
  MAX_NESTING,
  MAX_RECORD_BYTES,
} from "@logferry/telemetry/internal";

const MB = 2 ** 20;

/** The collector's limits. docs/reference/limits.md lists the same values. */
export const LIMITS = {
  recordBytes: MAX_RECORD_BYTES,
  frameBytes: MAX_FRAME_BYTES,
  frameRecords: MAX_BATCH_RECORDS,
  /** An HTTP body's size, both before and after decompression. */
  bodyBytes: 16 * MB,
  bodyRecords: 100_000,
  /** The decoded size of a body's records, each with a copy of its scope and its metric's description. */
  expandedBytes: 64 * MB,
  /** How long a request may take to arrive. */
  requestMs: 60_000,
  /** How long a body may wait unread under backpressure. It is half the timeout of OpenTelemetry's exporters. */
  roomWaitMs: 5000,
  /** How many bodies may wait under backpressure. Node has already read about 64 KiB of each. */
  uploadsWaiting: 200,
  /** How many rejections a response lists. */
  listedRejections: 1000,
  batchHeaderBytes: 64 * 1024,
  /** The encoded size of a resource, a scope, a metric or a stream, without its records. */
  headBytes: 256 * 1024,
  /** A resource's size as JSON. */
  resourceBytes: 64 * 1024,
  /** The length of a service, a channel or a tag. */
  nameCharacters: MAX_NAME_CHARACTERS,
  nesting: MAX_NESTING,
  attributes: MAX_ATTRIBUTES,
  streams: 10_000,
  /** How many gRPC messages are received at a time. */
  grpcMessagesArriving: 16,
  /** How many gRPC calls may wait for their message to be received. */
  grpcCallsWaiting: 1000,
  syslogConnections: 1000,
  /** The total size of the datagrams that wait to be stored. */
  syslogQueueBytes: 16 * MB,
  mcpResultCharacters: 24_000,
  /** The size of a request that is not a batch of records, and of any request's URL and headers. */
  requestBytes: 64 * 1024,
  /** The rate for each account or token. */
  queriesPerSecond: 200,
  pageEntries: 10_000,
  /** A page that reaches this ends early, with a cursor. */
  pageBytes: 16 * MB,
  statsEntries: 200_000,
  /** The words, conditions, operators and parentheses in one query. */
  queryTokens: 200,
  /** The total length of a query's regular expressions, with counted repetitions expanded. */
  patternSize: 400,
  /** How much of a value a tail or a drop rule matches a regular expression against. A database matches all of it. */
  matchedCharacters: 20_000,
  /** The rows of a grouped pipeline result, and the time buckets in its range. */
  pipelineRows: 50_000,
  pipelineStages: 20,
  /** Saved searches for each tenant. Dashboards have the same limit. */
  saved: 500,
  /** The searches on one dashboard. */
  panels: 30,
  /** The size of a definitions file. */
  definitionsBytes: MB,
  /** Alerts for each tenant. */
  alerts: 500,
  /** Receivers for each tenant. */
  receivers: 100,
  /** Silences for each tenant. */
  silences: 500,
  /** The groups that one alert has at a time. */
  alertGroups: 200,
  /** The distinct errors that one request for error groups examines. */
  errorVariants: 200_000,
  tails: 1000,
  /** Retention rules for each tenant. Ingest rules have the same limit. */
  rules: 50,
  /** The length of a rule's query, and of each of its keys and patterns. */
  ruleCharacters: 500,
  /** The keys in one rule. Its patterns have the same limit. */
  ruleItems: 20,
  /** The time buckets in a chart. */
  buckets: 11_000,
  /** The series in a chart. */
  series: 200,
  /** The labels by which a chart's series are grouped. */
  seriesLabels: 100,
  /** The histogram buckets from which one time bucket's percentiles are computed. */
  histogramBuckets: 10_000,
  /** The points from which one metric series is computed. */
  seriesPoints: 1_000_000,
} as const;
