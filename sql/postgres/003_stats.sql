-- Each commit appends its counts here, so writers never wait for one another. Maintenance moves them to the rollups.
CREATE TABLE telemetry_stats_pending (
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

-- A rollup has a row per session and account, which keeps distinct counts exact over any range.
CREATE TABLE telemetry_stats_hourly (
  LIKE telemetry_stats_pending,
  UNIQUE NULLS NOT DISTINCT (period_start, tenant, source, source_name, level, component, session_id, account_id)
) WITH (fillfactor = 90);

CREATE TABLE telemetry_stats_daily (LIKE telemetry_stats_hourly INCLUDING ALL) WITH (fillfactor = 90);

-- The hourly counts again with the components added up, which is what most reads want, and many times fewer rows.
CREATE TABLE telemetry_stats_totals (LIKE telemetry_stats_pending) WITH (fillfactor = 90);
ALTER TABLE telemetry_stats_totals DROP component,
  ADD UNIQUE NULLS NOT DISTINCT (period_start, tenant, source, source_name, level, session_id, account_id);

-- The counts of every committed row. A group can have several rows, so sum log_count.
CREATE VIEW telemetry_counts_hourly AS
  SELECT * FROM telemetry_stats_hourly
  UNION ALL
  SELECT * FROM telemetry_stats_pending;

CREATE VIEW telemetry_counts_totals AS
  SELECT * FROM telemetry_stats_totals
  UNION ALL
  SELECT period_start, tenant, source, source_name, level, session_id, account_id, log_count
  FROM telemetry_stats_pending;

CREATE VIEW telemetry_counts_daily AS
  SELECT * FROM telemetry_stats_daily
  UNION ALL
  SELECT date_trunc('day', period_start, 'UTC'), tenant, source, source_name, level, component, session_id, account_id, log_count
  FROM telemetry_stats_pending;
