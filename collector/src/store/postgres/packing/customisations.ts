import type { Session } from "../../../database/database.js";

// Each finds one kind of thing that would stop working, or miss entries, if telemetry_logs became a view.
const CUSTOMISATIONS = `
  WITH tables AS (SELECT relid AS oid FROM pg_partition_tree('telemetry_logs'))
  SELECT 'the column ' || attname AS found FROM pg_attribute
  WHERE attrelid = 'telemetry_logs'::regclass AND NOT attisdropped AND (attnum > 15 OR atthasdef)
  UNION SELECT 'the index ' || relname FROM pg_index JOIN pg_class ON oid = indexrelid
  WHERE indrelid IN (SELECT oid FROM tables) AND NOT relispartition AND relname NOT IN ('telemetry_logs_pkey', 'telemetry_logs_trace_id')
  UNION SELECT 'the constraint ' || conname FROM pg_constraint
  WHERE (conrelid IN (SELECT oid FROM tables) OR confrelid IN (SELECT oid FROM tables)) AND contype NOT IN ('p', 'n')
  UNION SELECT 'the trigger ' || tgname FROM pg_trigger
  WHERE tgrelid IN (SELECT oid FROM tables) AND NOT tgisinternal AND tgname NOT IN ('telemetry_journal_change', 'telemetry_journal_truncate')
  UNION SELECT 'the ' || pg_describe_object('pg_policy'::regclass, oid, 0) FROM pg_policy WHERE polrelid IN (SELECT oid FROM tables)
  UNION SELECT 'row-level security' FROM pg_class WHERE oid IN (SELECT oid FROM tables) AND relrowsecurity
  UNION SELECT 'the publication ' || pubname FROM pg_publication_tables
  WHERE (schemaname, tablename) IN (SELECT nspname, relname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace JOIN tables ON tables.oid = pg_class.oid)
  UNION SELECT 'the publication ' || pubname FROM pg_publication WHERE puballtables
  UNION SELECT 'the publication ' || pubname FROM pg_publication JOIN pg_publication_rel ON prpubid = pg_publication.oid
  WHERE prrelid = 'telemetry_logs'::regclass
  UNION SELECT 'the publication ' || pubname FROM pg_publication JOIN pg_publication_namespace ON pnpubid = pg_publication.oid
  WHERE pnnspid = (SELECT relnamespace FROM pg_class WHERE oid = 'telemetry_logs'::regclass)
  UNION SELECT CASE WHEN rulename = '_RETURN' THEN 'the view ' || ev_class::regclass::text ELSE 'the rule ' || rulename END
  FROM pg_depend JOIN pg_rewrite ON classid = 'pg_rewrite'::regclass AND objid = pg_rewrite.oid
  WHERE refclassid = 'pg_class'::regclass AND refobjid IN (SELECT oid FROM tables)
  UNION SELECT 'the ' || pg_describe_object(classid, objid, 0) FROM pg_depend
  WHERE deptype = 'n' AND classid IN ('pg_proc'::regclass, 'pg_policy'::regclass) AND (
    (refclassid = 'pg_class'::regclass AND refobjid IN (SELECT oid FROM tables))
    OR (refclassid = 'pg_type'::regclass AND refobjid = 'telemetry_logs'::regtype))
  ORDER BY 1`;

/** What users have built on the table `telemetry_logs`, each in a few words. */
export async function findCustomisations(session: Session): Promise<string[]> {
  return (await session.query<{ found: string }>(CUSTOMISATIONS)).map(({ found }) => found);
}
