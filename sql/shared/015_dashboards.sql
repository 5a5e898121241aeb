-- Saved searches and dashboards. Each is kept as the JSON that defines it, without its name.
CREATE TABLE logferry_saved (
  tenant text NOT NULL,
  kind text NOT NULL CHECK (kind IN ('search', 'dashboard')),
  name text COLLATE "C" NOT NULL,
  definition jsonb NOT NULL,
  saved_by text NOT NULL,
  saved_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (tenant, kind, name)
);

-- The tables that no other role may use, by name. A later migration adds its own.
CREATE TABLE logferry_private_tables (name name PRIMARY KEY);
INSERT INTO logferry_private_tables SELECT 'logferry_' || unnest('{accounts, sessions, tokens, login_failures, identity,
  migrations, levels, clients, arrivals, retention_rules, sweeps, early_expiry, uncompacted, ingest_rules,
  unfinished_restore, saved, private_tables}'::text[]);

CREATE OR REPLACE FUNCTION logferry_close_credentials() RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
  -- Two sessions cannot change one table's rights at once.
  PERFORM pg_advisory_xact_lock(hashtext('logferry privileges'));
  RETURN QUERY
    SELECT DISTINCT logferry_revoke(oid, NULL) FROM pg_class
    WHERE relnamespace = quote_ident(current_schema())::regnamespace AND relname IN (SELECT name FROM logferry_private_tables);
END
$$;

SELECT logferry_revoke(name, NULL) FROM unnest('{logferry_saved, logferry_private_tables}'::regclass[]) name;
