-- The blocks' summaries say where a trace logged, so every write is spared this index and every refresh this aggregate.
-- Each is named with its schema, since a user may have dropped it, and another install may have one of its name.
DO $$
BEGIN
  EXECUTE format('DROP INDEX IF EXISTS %I.telemetry_logs_trace_id', current_schema());
END
$$;
DO $$
BEGIN
  EXECUTE format('DROP MATERIALIZED VIEW IF EXISTS %I.telemetry_trace_times', current_schema());
EXCEPTION WHEN dependent_objects_still_exist THEN
  RAISE NOTICE 'telemetry_trace_times stays, because other objects depend on it.';
END
$$;

-- With a segment for each service, a read that a summary sends to one service decompresses only that service's rows.
-- Chunks that are compressed already stay as they are, and so does a setting that someone has changed.
DO $$
BEGIN
  IF (SELECT segmentby FROM timescaledb_information.hypertable_columnstore_settings
      WHERE hypertable = 'telemetry_logs'::regclass) = 'tenant' THEN
    ALTER TABLE telemetry_logs SET (
      timescaledb.segmentby = 'tenant, source_name',
      timescaledb.orderby = 'timestamp, id'
    );
  END IF;
END
$$;
