-- Default privileges can open every new table to other roles. On Supabase, anon and authenticated get them, and anyone
-- with the project's public key can act as those.

-- Leaves the tables of credentials and coordination to their owner, and returns the roles that it took rights from.
-- The collector calls it at every start, since GRANT ... ON ALL TABLES opens them again.
CREATE FUNCTION logferry_close_credentials() RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
  -- Two sessions cannot change one table's rights at once.
  PERFORM pg_advisory_xact_lock(hashtext('logferry privileges'));
  RETURN QUERY
    SELECT DISTINCT logferry_revoke(oid, NULL) FROM pg_class
    WHERE relnamespace = quote_ident(current_schema())::regnamespace AND relname IN (
      'logferry_accounts', 'logferry_sessions', 'logferry_tokens', 'logferry_login_failures', 'logferry_identity',
      'logferry_migrations', 'logferry_levels', 'logferry_clients', 'logferry_arrivals');
END
$$;

-- Blocks hold the entries again, and would get round the grants and policies of telemetry_logs.
SELECT logferry_revoke(name, NULL) FROM unnest('{telemetry_blocks, telemetry_unsealed, telemetry_packing}'::regclass[]) name;

-- The rest keeps every grant but Supabase's. This happens once, so a grant that a user makes afterwards stays. So do
-- those of a table that a user has guarded with row-level security.
WITH own AS (
  SELECT oid FROM pg_class
  WHERE relnamespace = quote_ident(current_schema())::regnamespace AND relname IN (
    'telemetry_logs', 'telemetry_spans', 'telemetry_metric_points', 'telemetry_resources', 'telemetry_receipts',
    'telemetry_retention', 'telemetry_counts_hourly', 'telemetry_counts_daily', 'telemetry_counts_totals',
    'telemetry_stats_hourly', 'telemetry_stats_daily', 'telemetry_stats_totals', 'telemetry_stats_pending',
    'telemetry_stats_frontier', 'telemetry_stats_carried', 'telemetry_stats_unrefreshed', 'telemetry_stats_current',
    'telemetry_pending_hours', 'telemetry_trace_times')
)
SELECT logferry_revoke(oid, '{anon, authenticated}') FROM pg_class
WHERE NOT relrowsecurity AND oid IN (
  SELECT oid FROM own
  UNION ALL SELECT inhrelid FROM pg_inherits JOIN pg_class ON oid = inhrelid
  WHERE relispartition AND inhparent IN (SELECT oid FROM own));

-- A role that may execute a trigger's function can put it on a table of its own, and so write with the owner's rights.
-- The two functions that probe a filter stay open, since they touch no table.
DO $$
DECLARE
  statement text;
BEGIN
  FOR statement IN
    SELECT DISTINCT format('REVOKE ALL ON FUNCTION %s FROM %s CASCADE',
      oid::regprocedure, CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
    FROM pg_proc, aclexplode(coalesce(proacl, acldefault('f', proowner)))
    WHERE pronamespace = quote_ident(current_schema())::regnamespace AND grantee <> proowner AND proname IN (
      'telemetry_create_partition', 'telemetry_journal_change', 'telemetry_journal_day', 'telemetry_journal_days',
      'telemetry_partition_ranges', 'telemetry_unpack', 'telemetry_block_of',
      'telemetry_write_entry', 'logferry_revoke', 'logferry_close_credentials')
  LOOP
    EXECUTE statement;
  END LOOP;
END
$$;
