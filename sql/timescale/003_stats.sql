-- An aggregate has a row per session and account, which keeps distinct counts exact over any range.
CREATE MATERIALIZED VIEW telemetry_stats_hourly
WITH (timescaledb.continuous, timescaledb.materialized_only = true, timescaledb.create_group_indexes = false) AS
  SELECT time_bucket(INTERVAL '1 hour', timestamp) AS period_start,
    tenant, source, source_name, level, component, session_id, account_id, count(*) AS log_count
  FROM telemetry_logs
  GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
WITH NO DATA;

CREATE MATERIALIZED VIEW telemetry_stats_daily
WITH (timescaledb.continuous, timescaledb.materialized_only = true, timescaledb.create_group_indexes = false) AS
  SELECT time_bucket(INTERVAL '1 day', period_start) AS period_start,
    tenant, source, source_name, level, component, session_id, account_id, sum(log_count)::bigint AS log_count
  FROM telemetry_stats_hourly
  GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
WITH NO DATA;

-- The hourly counts again with the components added up, which is what most reads want, and many times fewer rows.
CREATE MATERIALIZED VIEW telemetry_stats_totals
  WITH (timescaledb.continuous, timescaledb.materialized_only = true, timescaledb.create_group_indexes = false) AS
  SELECT time_bucket(INTERVAL '1 hour', period_start) AS period_start,
    tenant, source, source_name, level, session_id, account_id, sum(log_count)::bigint AS log_count
  FROM telemetry_stats_hourly
  GROUP BY 1, 2, 3, 4, 5, 6, 7
  WITH NO DATA;

-- Compression takes a chunk's index of traces away. This says when a trace logged, and so where to look for it.
CREATE MATERIALIZED VIEW telemetry_trace_times
  WITH (timescaledb.continuous, timescaledb.materialized_only = true, timescaledb.create_group_indexes = false) AS
  SELECT time_bucket(INTERVAL '1 hour', timestamp) AS period_start, hashtextextended(trace_id, 0) AS trace_hash,
    min(timestamp) AS first_time, max(timestamp) AS last_time
  FROM telemetry_logs WHERE trace_id IS NOT NULL
  GROUP BY 1, 2
  WITH NO DATA;
CREATE INDEX ON telemetry_trace_times (trace_hash);

-- A real-time aggregate misses a late row until its window is refreshed, and counts the present hour row by row.
-- So each commit appends its counts here, where they stay until maintenance has refreshed their hour.
CREATE TABLE telemetry_stats_pending (
  period_start timestamptz NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  source text COLLATE "C" NOT NULL,
  source_name text COLLATE "C" NOT NULL,
  level text COLLATE "C" NOT NULL,
  component text COLLATE "C" NOT NULL,
  session_id uuid,
  account_id uuid,
  log_count bigint NOT NULL,
  -- Set on the counts that a refresh under way is sure to cover.
  claimed boolean NOT NULL DEFAULT false
);

-- From this hour on, the pending counts are all that there are. Before it they are those of late rows.
CREATE TABLE telemetry_stats_frontier (pending_from timestamptz NOT NULL);
INSERT INTO telemetry_stats_frontier VALUES ('-infinity');

-- A refresh erases the counts of rows that were dropped. When a longer retention brings such periods back within
-- reach of a refresh, their counts move here first.
CREATE TABLE telemetry_stats_carried (
  granularity text NOT NULL CHECK (granularity IN ('hour', 'day')),
  period_start timestamptz NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  source text COLLATE "C" NOT NULL,
  source_name text COLLATE "C" NOT NULL,
  level text COLLATE "C" NOT NULL,
  component text COLLATE "C" NOT NULL,
  session_id uuid,
  account_id uuid,
  log_count bigint NOT NULL
);
CREATE INDEX telemetry_stats_carried_period ON telemetry_stats_carried (granularity, period_start);

CREATE VIEW telemetry_pending_hours AS SELECT DISTINCT period_start AS hour FROM telemetry_stats_pending;

-- The counts of the pending hours. One with late rows is counted afresh, since a policy may have refreshed it since.
CREATE VIEW telemetry_stats_unrefreshed AS
  SELECT period_start, tenant, source, source_name, level, component, session_id, account_id, log_count
  FROM telemetry_stats_pending WHERE period_start >= (SELECT pending_from FROM telemetry_stats_frontier)
  UNION ALL
  SELECT late.hour, counted.*
  FROM telemetry_pending_hours late, LATERAL (
    SELECT tenant, source, source_name, level, component, session_id, account_id, count(*)
    FROM telemetry_logs WHERE timestamp >= late.hour AND timestamp < late.hour + INTERVAL '1 hour'
    GROUP BY 1, 2, 3, 4, 5, 6, 7
  ) counted
  WHERE late.hour < (SELECT pending_from FROM telemetry_stats_frontier);

CREATE VIEW telemetry_stats_current AS
  SELECT * FROM telemetry_stats_hourly WHERE period_start NOT IN (SELECT hour FROM telemetry_pending_hours)
  UNION ALL
  SELECT * FROM telemetry_stats_unrefreshed;

-- The counts of every committed row. A group can have several rows, so sum log_count.
CREATE VIEW telemetry_counts_hourly AS
  SELECT * FROM telemetry_stats_current
  UNION ALL
  SELECT period_start, tenant, source, source_name, level, component, session_id, account_id, log_count
  FROM telemetry_stats_carried WHERE granularity = 'hour';

CREATE VIEW telemetry_counts_totals AS
  SELECT * FROM telemetry_stats_totals WHERE period_start NOT IN (SELECT hour FROM telemetry_pending_hours)
  UNION ALL
  SELECT period_start, tenant, source, source_name, level, session_id, account_id, log_count
  FROM telemetry_stats_unrefreshed
  UNION ALL
  SELECT period_start, tenant, source, source_name, level, session_id, account_id, log_count
  FROM telemetry_stats_carried WHERE granularity = 'hour';

CREATE VIEW telemetry_counts_daily AS
  SELECT * FROM telemetry_stats_daily
  WHERE period_start NOT IN (SELECT time_bucket(INTERVAL '1 day', hour) FROM telemetry_pending_hours)
  UNION ALL
  SELECT pending.day, counted.*
  FROM (SELECT DISTINCT time_bucket(INTERVAL '1 day', hour) AS day FROM telemetry_pending_hours) pending, LATERAL (
    SELECT tenant, source, source_name, level, component, session_id, account_id, sum(log_count)::bigint
    FROM telemetry_stats_current
    WHERE period_start >= pending.day AND period_start < pending.day + INTERVAL '24 hours'
    GROUP BY 1, 2, 3, 4, 5, 6, 7
  ) counted
  UNION ALL
  SELECT period_start, tenant, source, source_name, level, component, session_id, account_id, log_count
  FROM telemetry_stats_carried WHERE granularity = 'day';
