/** SQL that makes Supabase's roles on a server, and one for reports, unless they are there. */
export const ROLES = ["anon", "authenticated", "service_role", "reports"]
  .map((role) => `DO $$ BEGIN CREATE ROLE ${role}; EXCEPTION WHEN duplicate_object THEN END $$`)
  .join("; ");

/** SQL for default privileges like Supabase's, and a user's own for the reports. */
export const DEFAULT_PRIVILEGES = `
  ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO anon, authenticated, service_role;
  ALTER DEFAULT PRIVILEGES GRANT ALL ON FUNCTIONS TO anon, authenticated, service_role;
  ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO reports`;

/** The tables and views of the site's schema, and TimescaleDB's chunks of them, with which a role can do anything. */
export async function openTo(site, role) {
  const found = await site.sql(`
    SELECT relname FROM pg_class
    WHERE relkind IN ('r', 'p', 'v', 'm') AND (relnamespace = current_schema()::regnamespace OR oid IN (
      SELECT inhrelid FROM pg_inherits JOIN pg_class ON oid = inhparent WHERE relnamespace = current_schema()::regnamespace))
    AND (has_table_privilege('${role}', oid, 'DELETE, TRUNCATE, TRIGGER')
      OR has_any_column_privilege('${role}', oid, 'SELECT, INSERT, UPDATE, REFERENCES'))
    ORDER BY 1`);
  return found.map(({ relname }) => relname);
}

/** The functions of the site's schema that a role can execute. */
export async function functionsOpenTo(site, role) {
  const found = await site.sql(`
    SELECT proname FROM pg_proc
    WHERE pronamespace = current_schema()::regnamespace AND has_function_privilege('${role}', oid, 'EXECUTE') ORDER BY 1`);
  return found.map(({ proname }) => proname);
}
