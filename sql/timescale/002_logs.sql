CREATE TABLE telemetry_logs (
  timestamp timestamptz NOT NULL,
  id uuid NOT NULL,
  session_id uuid,
  account_id uuid,
  resource_id uuid,
  tenant text COLLATE "C" NOT NULL,
  source text COLLATE "C" NOT NULL,
  source_name text COLLATE "C" NOT NULL,
  level text COLLATE "C" NOT NULL,
  component text COLLATE "C" NOT NULL,
  tag text COLLATE "C",
  trace_id text COLLATE "C",
  span_id text COLLATE "C",
  message text NOT NULL,
  attributes jsonb NOT NULL,
  PRIMARY KEY (timestamp, id)
);

SELECT create_hypertable('telemetry_logs', by_range('timestamp', INTERVAL '1 day'), create_default_indexes => false);

CREATE INDEX telemetry_logs_trace_id ON telemetry_logs (trace_id) WHERE trace_id IS NOT NULL;

ALTER TABLE telemetry_logs SET (
  timescaledb.compress,
  timescaledb.compress_segmentby = 'tenant',
  timescaledb.compress_orderby = 'timestamp, id'
);
SELECT add_compression_policy('telemetry_logs', INTERVAL '3 days');

-- The retention and refresh policies follow the collector's settings, so the collector adds them.
