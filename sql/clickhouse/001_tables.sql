-- On a cluster, {local} is _local, {replicated} is Replicated, and {on_cluster} names the cluster. Otherwise all
-- three are empty. A statement may run again after a failure, so each must allow that. The collector sets the TTLs.

-- A resend is inserted like anything else. Merges remove its copies, and until then reads do.
CREATE TABLE IF NOT EXISTS telemetry_logs{local} {on_cluster} (
  timestamp DateTime64(6, 'UTC') CODEC(Delta, ZSTD),
  -- The two halves of the id: 20 hex digits, and a 48-bit number.
  producer FixedString(20) CODEC(ZSTD),
  sequence UInt64 CODEC(Delta, ZSTD),
  tenant LowCardinality(String),
  source LowCardinality(String),
  source_name LowCardinality(String),
  -- An id that is missing is the empty string.
  session_id LowCardinality(String),
  account_id LowCardinality(String),
  resource_id LowCardinality(String),
  level LowCardinality(String),
  component LowCardinality(String),
  tag LowCardinality(Nullable(String)),
  trace_id String CODEC(ZSTD),
  span_id String CODEC(ZSTD),
  message String CODEC(ZSTD),
  attributes String CODEC(ZSTD),
  INDEX traces trace_id TYPE bloom_filter(0.001) GRANULARITY 1,
  -- Of four-letter pieces, since a query's word may be any part of a message's.
  INDEX words lower(message) TYPE ngrambf_v1(4, 65536, 1, 0) GRANULARITY 4
) ENGINE = {replicated}ReplacingMergeTree
PARTITION BY toDate(timestamp) PRIMARY KEY (tenant, timestamp) ORDER BY (tenant, timestamp, producer, sequence)
-- Each merge compresses and indexes its rows again, so young parts merge twenty at a time and not five.
SETTINGS {durable}, merge_selector_base = 20, ttl_only_drop_parts = 1, materialize_ttl_recalculate_only = 1;

-- A view sees every insert, so a sum would count a resend twice. A set of sequence numbers cannot.
CREATE TABLE IF NOT EXISTS telemetry_stats_hourly{local} {on_cluster} (
  period_start DateTime('UTC'),
  tenant LowCardinality(String),
  source LowCardinality(String),
  source_name LowCardinality(String),
  level LowCardinality(String),
  component LowCardinality(String),
  session_id LowCardinality(String),
  account_id LowCardinality(String),
  producer FixedString(20) CODEC(ZSTD),
  sequences AggregateFunction(groupBitmap, UInt64) CODEC(ZSTD)
) ENGINE = {replicated}AggregatingMergeTree
PARTITION BY toDate(period_start) PRIMARY KEY (tenant, period_start)
ORDER BY (tenant, period_start, source, source_name, level, component, session_id, account_id, producer)
SETTINGS {durable}, merge_selector_base = 20, ttl_only_drop_parts = 1, materialize_ttl_recalculate_only = 1;

CREATE TABLE IF NOT EXISTS telemetry_stats_daily{local} {on_cluster} AS telemetry_stats_hourly{local}
ENGINE = {replicated}AggregatingMergeTree
PARTITION BY toDate(period_start) PRIMARY KEY (tenant, period_start)
ORDER BY (tenant, period_start, source, source_name, level, component, session_id, account_id, producer)
SETTINGS {durable}, merge_selector_base = 20, ttl_only_drop_parts = 1, materialize_ttl_recalculate_only = 1;

CREATE MATERIALIZED VIEW IF NOT EXISTS telemetry_count_hours {on_cluster} TO telemetry_stats_hourly{local} AS
  SELECT toStartOfHour(timestamp) AS period_start, tenant, source, source_name, level, component, session_id,
    account_id, producer, groupBitmapState(sequence) AS sequences
  FROM telemetry_logs{local}
  GROUP BY period_start, tenant, source, source_name, level, component, session_id, account_id, producer;

CREATE MATERIALIZED VIEW IF NOT EXISTS telemetry_count_days {on_cluster} TO telemetry_stats_daily{local} AS
  SELECT toStartOfDay(hour.period_start) AS period_start, tenant, source, source_name, level, component, session_id,
    account_id, producer, sequences
  FROM telemetry_stats_hourly{local} AS hour;

CREATE TABLE IF NOT EXISTS telemetry_resources{local} {on_cluster} (
  id String,
  attributes String CODEC(ZSTD),
  -- No entry after this time refers to it.
  used_until DateTime('UTC')
) ENGINE = {replicated}ReplacingMergeTree(used_until) ORDER BY id SETTINGS {durable};

CREATE TABLE IF NOT EXISTS telemetry_spans{local} {on_cluster} (
  timestamp DateTime64(6, 'UTC') CODEC(Delta, ZSTD),
  id String CODEC(ZSTD),
  tenant LowCardinality(String),
  source_name LowCardinality(String),
  session_id LowCardinality(Nullable(String)),
  account_id LowCardinality(Nullable(String)),
  resource LowCardinality(String),
  trace_id String CODEC(ZSTD),
  span_id String CODEC(ZSTD),
  parent_span_id Nullable(String) CODEC(ZSTD),
  name LowCardinality(String),
  kind LowCardinality(String),
  status LowCardinality(String),
  duration_ms Float64 CODEC(ZSTD),
  attributes String CODEC(ZSTD),
  detail String CODEC(ZSTD),
  INDEX traces trace_id TYPE bloom_filter(0.001) GRANULARITY 1
) ENGINE = {replicated}ReplacingMergeTree
PARTITION BY toDate(timestamp) PRIMARY KEY (tenant, timestamp) ORDER BY (tenant, timestamp, id)
SETTINGS {durable}, ttl_only_drop_parts = 1, materialize_ttl_recalculate_only = 1;

CREATE TABLE IF NOT EXISTS telemetry_metric_points{local} {on_cluster} (
  timestamp DateTime64(6, 'UTC') CODEC(Delta, ZSTD),
  id String CODEC(ZSTD),
  tenant LowCardinality(String),
  source_name LowCardinality(String),
  session_id LowCardinality(Nullable(String)),
  account_id LowCardinality(Nullable(String)),
  resource LowCardinality(String),
  series_id String CODEC(ZSTD),
  name LowCardinality(String),
  type LowCardinality(String),
  unit LowCardinality(String),
  value Nullable(Float64) CODEC(ZSTD),
  attributes String CODEC(ZSTD),
  detail String CODEC(ZSTD)
) ENGINE = {replicated}ReplacingMergeTree
PARTITION BY toDate(timestamp) PRIMARY KEY (tenant, name, timestamp) ORDER BY (tenant, name, timestamp, id)
SETTINGS {durable}, ttl_only_drop_parts = 1, materialize_ttl_recalculate_only = 1;

-- The schema's version, the store's id and the retention that the TTLs follow. The latest row counts.
CREATE TABLE IF NOT EXISTS logferry_state{local} {on_cluster} (
  revision UInt32,
  state String
) ENGINE = {replicated}MergeTree ORDER BY revision SETTINGS {durable};
