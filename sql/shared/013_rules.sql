-- Keeps some of a tenant's entries for another period than --retention. An empty query stands for all its other data.
CREATE TABLE logferry_retention_rules (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  tenant text NOT NULL,
  query text NOT NULL,
  -- Null is for ever.
  days integer,
  -- Whether an admin of the operator's tenant set it. The tenant's own admins then cannot change it.
  by_operator boolean NOT NULL DEFAULT false,
  created_by text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  UNIQUE (tenant, query)
);

-- The longest periods of those rules, as far as the partitions and policies follow them already.
ALTER TABLE telemetry_retention
  ADD COLUMN ruled_rows_days double precision NOT NULL DEFAULT 0,
  ADD COLUMN ruled_signal_days double precision NOT NULL DEFAULT 0;

-- What the rules last removed from a day, so that it is not searched again until they or the day have changed.
CREATE TABLE logferry_sweeps (
  -- Empty for the spans and metric points of all tenants.
  tenant text NOT NULL,
  day timestamptz NOT NULL,
  fingerprint text NOT NULL,
  PRIMARY KEY (tenant, day)
);

-- A rule or --max-disk has removed entries before this time, which the stats still count.
CREATE TABLE logferry_early_expiry (
  -- Empty for every tenant.
  tenant text PRIMARY KEY,
  before timestamptz NOT NULL
);

-- The days from which something was removed, and whose disk has yet to be given back.
CREATE TABLE logferry_uncompacted (
  -- telemetry_logs, telemetry_blocks, telemetry_spans or telemetry_metric_points.
  relation text NOT NULL,
  day timestamptz NOT NULL,
  removed bigint NOT NULL,
  PRIMARY KEY (relation, day)
);

-- Drops or masks a tenant's records as they arrive.
CREATE TABLE logferry_ingest_rules (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  tenant text NOT NULL,
  action text NOT NULL CHECK (action IN ('drop', 'mask')),
  -- What is dropped.
  query text,
  -- What is masked, and in which service. Null is every service.
  keys text[] NOT NULL,
  patterns text[] NOT NULL,
  presets text[] NOT NULL,
  service text,
  -- How many records it has dropped or changed.
  records bigint NOT NULL DEFAULT 0,
  created_by text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now()
);

-- Has a row from the start of "logferry restore" to its end. No collector starts meanwhile.
CREATE TABLE logferry_unfinished_restore (
  checksum text PRIMARY KEY
);

-- As in 010_privileges.sql, with these tables added.
CREATE OR REPLACE FUNCTION logferry_close_credentials() RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
  -- Two sessions cannot change one table's rights at once.
  PERFORM pg_advisory_xact_lock(hashtext('logferry privileges'));
  RETURN QUERY
    SELECT DISTINCT logferry_revoke(oid, NULL) FROM pg_class
    WHERE relnamespace = quote_ident(current_schema())::regnamespace AND relname IN (
      'logferry_accounts', 'logferry_sessions', 'logferry_tokens', 'logferry_login_failures', 'logferry_identity',
      'logferry_migrations', 'logferry_levels', 'logferry_clients', 'logferry_arrivals', 'logferry_retention_rules',
      'logferry_sweeps', 'logferry_early_expiry', 'logferry_uncompacted', 'logferry_ingest_rules',
      'logferry_unfinished_restore');
END
$$;

SELECT logferry_revoke(name, NULL) FROM unnest('{logferry_retention_rules, logferry_sweeps, logferry_early_expiry,
  logferry_uncompacted, logferry_ingest_rules, logferry_unfinished_restore}'::regclass[]) name;
