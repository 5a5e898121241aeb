-- Each sharding key is part of a row's identity, so that a resend meets its original on one shard.
CREATE TABLE IF NOT EXISTS telemetry_logs {on_cluster} AS telemetry_logs_local
  ENGINE = Distributed({cluster}, currentDatabase(), telemetry_logs_local, cityHash64(producer));

CREATE TABLE IF NOT EXISTS telemetry_stats_hourly {on_cluster} AS telemetry_stats_hourly_local
  ENGINE = Distributed({cluster}, currentDatabase(), telemetry_stats_hourly_local, cityHash64(producer));

CREATE TABLE IF NOT EXISTS telemetry_stats_daily {on_cluster} AS telemetry_stats_daily_local
  ENGINE = Distributed({cluster}, currentDatabase(), telemetry_stats_daily_local, cityHash64(producer));

CREATE TABLE IF NOT EXISTS telemetry_resources {on_cluster} AS telemetry_resources_local
  ENGINE = Distributed({cluster}, currentDatabase(), telemetry_resources_local, cityHash64(id));

CREATE TABLE IF NOT EXISTS telemetry_spans {on_cluster} AS telemetry_spans_local
  ENGINE = Distributed({cluster}, currentDatabase(), telemetry_spans_local, cityHash64(trace_id));

CREATE TABLE IF NOT EXISTS telemetry_metric_points {on_cluster} AS telemetry_metric_points_local
  ENGINE = Distributed({cluster}, currentDatabase(), telemetry_metric_points_local, cityHash64(series_id));

CREATE TABLE IF NOT EXISTS logferry_state {on_cluster} AS logferry_state_local
  ENGINE = Distributed({cluster}, currentDatabase(), logferry_state_local, 0);
