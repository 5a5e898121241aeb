-- A table that is in a publication refuses UPDATE and DELETE unless its rows have an identity. These have no primary key.
ALTER TABLE logferry_identity REPLICA IDENTITY FULL;
ALTER TABLE telemetry_stats_pending REPLICA IDENTITY FULL;
ALTER TABLE telemetry_stats_hourly REPLICA IDENTITY FULL;
ALTER TABLE telemetry_stats_daily REPLICA IDENTITY FULL;
ALTER TABLE telemetry_stats_totals REPLICA IDENTITY FULL;
