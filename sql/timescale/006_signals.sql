-- Spans stay uncompressed, since they are found by the index of their trace.
CREATE TABLE telemetry_spans (LIKE telemetry_span, PRIMARY KEY (timestamp, id));
SELECT create_hypertable('telemetry_spans', by_range('timestamp', INTERVAL '1 day'), create_default_indexes => false);
CREATE INDEX telemetry_spans_trace_id ON telemetry_spans (trace_id);

CREATE TABLE telemetry_metric_points (LIKE telemetry_metric_point, PRIMARY KEY (timestamp, id, name));
SELECT create_hypertable('telemetry_metric_points', by_range('timestamp', INTERVAL '1 day'), create_default_indexes => false);
CREATE INDEX telemetry_metric_points_name ON telemetry_metric_points (name, timestamp);
ALTER TABLE telemetry_metric_points SET (
  timescaledb.compress,
  timescaledb.compress_segmentby = 'name',
  timescaledb.compress_orderby = 'timestamp, id'
);
SELECT add_compression_policy('telemetry_metric_points', INTERVAL '3 days');
