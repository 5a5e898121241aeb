import {
  MAX_ATTRIBUTES,
  MAX_BATCH_RECORDS,
  MAX_FRAME_BYTES,
  MAX_NAME_CHARACTERS,
  MAX_NESTING,
  MAX_RECORD_BYTES,
} from "@logferry/telemetry/internal";

const MB = 2 ** 20;

/** What the collector takes at most. docs/reference/limits.md lists the same figures. */
export const LIMITS = {
  recordBytes: MAX_RECORD_BYTES,
  frameBytes: MAX_FRAME_BYTES,
  frameRecords: MAX_BATCH_RECORDS,
  /** Before and after decompression. */
  bodyBytes: 16 * MB,
  bodyRecords: 100_000,
  /** Of a body's records once they are read, each with a copy of its scope and of what describes its metric. */
  expandedBytes: 64 * MB,
  /** For a request to arrive whole. */
  requestMs: 60_000,
  /** For a body to wait unread while the collector is behind. It is half of the timeout of OpenTelemetry's exporters. */
  roomWaitMs: 5000,
  /** That wait so. Node has read some 64 KiB of each. */
  uploadsWaiting: 200,
  /** In the answer to a body of records. */
  listedRejections: 1000,
  batchHeaderBytes: 64 * 1024,
  /** Of a resource, a scope, a metric or a stream as it is sent, without its records. */
  headBytes: 256 * 1024,
  /** As JSON. */
  resourceBytes: 64 * 1024,
  /** Of a service, a channel or a tag. */
  nameCharacters: MAX_NAME_CHARACTERS,
  nesting: MAX_NESTING,
  attributes: MAX_ATTRIBUTES,
  streams: 10_000,
  /** That are being received at a time. */
  grpcMessagesArriving: 16,
  /** For their turn to be received. */
  grpcCallsWaiting: 1000,
  syslogConnections: 1000,
  /** Of the datagrams that wait to be stored. */
  syslogQueueBytes: 16 * MB,
  mcpResultCharacters: 24_000,
  /** Of a request that is not a batch of records, and of any request's URL and headers. */
  requestBytes: 64 * 1024,
  /** For each account or token. */
  queriesPerSecond: 200,
  pageEntries: 10_000,
  /** A page that reaches this ends early, with a cursor. */
  pageBytes: 16 * MB,
  statsEntries: 200_000,
  /** The words, tests, signs and parentheses of one query. */
  queryTokens: 200,
  /** Of a query's regular expressions together, in characters once their counts are written out. */
  patternSize: 400,
  /** Of a value, on which a tail or a drop rule tries a regular expression. A database tries all of it. */
  matchedCharacters: 20_000,
  /** Of a pipeline's answer that is made of groups, and the buckets of time in its range. */
  pipelineRows: 50_000,
  pipelineStages: 20,
  /** Of saved searches, and again of dashboards, for each tenant. */
  saved: 500,
  /** The searches on one dashboard. */
  panels: 30,
  /** Of a file of definitions that is applied. */
  definitionsBytes: MB,
  /** For each tenant. */
  alerts: 500,
  /** For each tenant. */
  receivers: 100,
  /** For each tenant. */
  silences: 500,
  /** That one alert has at a time. */
  alertGroups: 200,
  /** The different errors that one request for error groups looks at. */
  errorVariants: 200_000,
  tails: 1000,
  /** Of retention, and again of ingest, for each tenant. */
  rules: 50,
  /** Of a rule's query, and of each of its keys and patterns. */
  ruleCharacters: 500,
  /** Of keys, and again of patterns, in one rule. */
  ruleItems: 20,
  /** Of a chart. */
  buckets: 11_000,
  /** Of a chart. */
  series: 200,
  /** By which a chart's series are grouped. */
  seriesLabels: 100,
  /** That the percentiles of one bucket of time are made from. */
  histogramBuckets: 10_000,
  /** That one metric series is made from. */
  seriesPoints: 1_000_000,
} as const;
