-- A replica counts towards an insert's quorum once it has fetched the part, which it does not sync unless told to.
ALTER TABLE telemetry_logs_local {on_cluster} MODIFY SETTING min_compressed_bytes_to_fsync_after_fetch = 1;
ALTER TABLE telemetry_stats_hourly_local {on_cluster} MODIFY SETTING min_compressed_bytes_to_fsync_after_fetch = 1;
ALTER TABLE telemetry_stats_daily_local {on_cluster} MODIFY SETTING min_compressed_bytes_to_fsync_after_fetch = 1;
ALTER TABLE telemetry_resources_local {on_cluster} MODIFY SETTING min_compressed_bytes_to_fsync_after_fetch = 1;
ALTER TABLE telemetry_spans_local {on_cluster} MODIFY SETTING min_compressed_bytes_to_fsync_after_fetch = 1;
ALTER TABLE telemetry_metric_points_local {on_cluster} MODIFY SETTING min_compressed_bytes_to_fsync_after_fetch = 1;
ALTER TABLE logferry_state_local {on_cluster} MODIFY SETTING min_compressed_bytes_to_fsync_after_fetch = 1;
