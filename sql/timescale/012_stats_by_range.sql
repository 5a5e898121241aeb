-- The counts of an hour with late rows come from telemetry_logs. These views now work out period_start from those
-- rows' own timestamps, so that a statement's range reaches the hypertable while it is planned. It then locks only the
-- chunks of that range, and does not wait behind the compression of an old one.

CREATE OR REPLACE VIEW telemetry_stats_unrefreshed AS
  SELECT period_start, tenant, source, source_name, level, component, session_id, account_id, log_count
  FROM telemetry_stats_pending WHERE period_start >= (SELECT pending_from FROM telemetry_stats_frontier)
  UNION ALL
  SELECT counted.*
  FROM telemetry_pending_hours late, LATERAL (
    SELECT time_bucket(INTERVAL '1 hour', timestamp), tenant, source, source_name, level, component, session_id, account_id, count(*)
    FROM telemetry_logs WHERE timestamp >= late.hour AND timestamp < late.hour + INTERVAL '1 hour'
    GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
  ) counted
  WHERE late.hour < (SELECT pending_from FROM telemetry_stats_frontier);

-- A day with pending hours is added up from its refreshed hours, its pending counts, and the rows of its late hours.
-- It cannot read them from telemetry_stats_current, since a range does not pass through a bucket of a bucket.
CREATE OR REPLACE VIEW telemetry_counts_daily AS
  SELECT * FROM telemetry_stats_daily
  WHERE period_start NOT IN (SELECT time_bucket(INTERVAL '1 day', hour) FROM telemetry_pending_hours)
  UNION ALL
  SELECT day, tenant, source, source_name, level, component, session_id, account_id, sum(log_count)::bigint FROM (
    SELECT refreshed.*
    FROM (SELECT DISTINCT time_bucket(INTERVAL '1 day', hour) AS day FROM telemetry_pending_hours) pending, LATERAL (
      SELECT time_bucket(INTERVAL '1 day', period_start) AS day,
        tenant, source, source_name, level, component, session_id, account_id, sum(log_count)::bigint AS log_count
      FROM telemetry_stats_hourly
      WHERE period_start >= pending.day AND period_start < pending.day + INTERVAL '24 hours'
        AND period_start NOT IN (SELECT hour FROM telemetry_pending_hours)
      GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
    ) refreshed
    UNION ALL
    SELECT time_bucket(INTERVAL '1 day', period_start), tenant, source, source_name, level, component, session_id, account_id, log_count
    FROM telemetry_stats_pending WHERE period_start >= (SELECT pending_from FROM telemetry_stats_frontier)
    UNION ALL
    SELECT counted.*
    FROM telemetry_pending_hours late, LATERAL (
      SELECT time_bucket(INTERVAL '1 day', timestamp), tenant, source, source_name, level, component, session_id, account_id, count(*)
      FROM telemetry_logs WHERE timestamp >= late.hour AND timestamp < late.hour + INTERVAL '1 hour'
      GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
    ) counted
    WHERE late.hour < (SELECT pending_from FROM telemetry_stats_frontier)
  ) parts GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
  UNION ALL
  SELECT period_start, tenant, source, source_name, level, component, session_id, account_id, log_count
  FROM telemetry_stats_carried WHERE granularity = 'day';
