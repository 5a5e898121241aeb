import { type Micros, toIso } from "../../time/micros.js";
import type { Session } from "./database.js";

const PARTITIONS = `
  SELECT inhrelid::regclass::text AS name, substring(relname FROM '_(\\d{8})$') AS date
  FROM pg_inherits JOIN pg_class ON pg_class.oid = inhrelid
  WHERE inhparent = ANY ($1::text[]::regclass[]) AND relname ~ '_\\d{8}$' ORDER BY 2`;

/** The table that holds one UTC day of another. */
export interface Partition {
  /** Quoted for SQL. */
  readonly name: string;
  readonly day: Micros;
}

/** The partitions of some tables, oldest first. */
export async function partitionsOf(session: Session, tables: readonly string[]): Promise<Partition[]> {
  const found = await session.query<{ name: string; date: string }>(PARTITIONS, [tables]);
  return found.map(({ name, date }) => ({
    name,
    day: Date.UTC(Number(date.slice(0, 4)), Number(date.slice(4, 6)) - 1, Number(date.slice(6))) * 1000,
  }));
}

/** Makes a table's partition of a day, unless it is there. */
export async function createPartition(session: Session, table: string, day: Micros): Promise<void> {
  await session.query("SELECT telemetry_create_partition($1, $2::text::date)", [table, toIso(day).slice(0, 10)]);
}

/** The disk that a partitioned table takes, with its indexes. */
export async function bytesOf(session: Session, table: string): Promise<number> {
  const sql =
    "SELECT sum(pg_total_relation_size(inhrelid))::float8 AS bytes FROM pg_inherits WHERE inhparent = $1::text::regclass";
  const [total] = await session.query<{ bytes: number | null }>(sql, [table]);
  return total?.bytes ?? 0;
}
