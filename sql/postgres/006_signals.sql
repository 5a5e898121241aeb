CREATE TABLE telemetry_spans (LIKE telemetry_span, PRIMARY KEY (timestamp, id)) PARTITION BY RANGE (timestamp);
CREATE INDEX telemetry_spans_trace_id ON telemetry_spans (trace_id);

CREATE TABLE telemetry_metric_points (LIKE telemetry_metric_point, PRIMARY KEY (timestamp, id))
  PARTITION BY RANGE (timestamp);
CREATE INDEX telemetry_metric_points_name ON telemetry_metric_points (name, timestamp);
