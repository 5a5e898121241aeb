-- A table that is in a publication refuses UPDATE and DELETE unless its rows have an identity. These have no primary key.
ALTER TABLE logferry_identity REPLICA IDENTITY FULL;
ALTER TABLE telemetry_stats_pending REPLICA IDENTITY FULL;
ALTER TABLE telemetry_stats_frontier REPLICA IDENTITY FULL;
ALTER TABLE telemetry_stats_carried REPLICA IDENTITY FULL;

-- A refresh deletes from the hypertable behind its aggregate.
DO $$
DECLARE
  statement text;
BEGIN
  FOR statement IN
    SELECT format('ALTER TABLE %I.%I REPLICA IDENTITY FULL', materialization_hypertable_schema, materialization_hypertable_name)
    FROM timescaledb_information.continuous_aggregates
    WHERE view_schema = current_schema() AND view_name IN ('telemetry_stats_hourly', 'telemetry_stats_daily', 'telemetry_stats_totals')
  LOOP
    EXECUTE statement;
  END LOOP;
END
$$;
