/**
 * SQL that lets a session find TimescaleDB's functions, wherever the extension is installed. Its schema goes last on
 * the search path, so new tables go where they did.
 */
export const FIND_TIMESCALE = `
  SELECT set_config('search_path', current_setting('search_path') || ', ' || quote_ident(nspname), false)
  FROM pg_extension JOIN pg_namespace ON pg_namespace.oid = extnamespace
  WHERE extname = 'timescaledb' AND nspname <> ALL (current_schemas(true)) AND current_schema() IS NOT NULL`;
