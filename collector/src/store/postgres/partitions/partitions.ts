import type { Session } from "../../../database/database.js";
import { micros } from "../../../database/statement.js";
import { DAY, type Micros, toIso } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import type { SizedRange } from "../engine.js";

// A partition's name ends in its day, or in its first and last day.
const PARTITIONS = `
  SELECT inhrelid AS oid, inhrelid::regclass::text AS name, dates[1] AS first, coalesce(dates[2], dates[1]) AS last
  FROM pg_inherits JOIN pg_class ON pg_class.oid = inhrelid, regexp_match(relname, '_(\\d{8})(?:_(\\d{8}))?$') dates
  WHERE inhparent = ANY ($1::text[]::regclass[]) AND dates IS NOT NULL ORDER BY first`;
type Dates = Record<"first" | "last", string>;

const BOUNDS = `${micros("lower(times)")} AS lower, ${micros("upper(times)")} AS upper`;
type Bounds = Record<"lower" | "upper", string>;

/** The table that holds some whole UTC days of another: one recent day, or up to a year of days that came late. */
export interface Partition extends TimeRange {
  /** Quoted for SQL. */
  readonly name: string;
}

/** The partitions of some tables, oldest first. */
export async function partitionsOf(session: Session, tables: readonly string[]): Promise<Partition[]> {
  const found = await session.query<Dates & { name: string }>(PARTITIONS, [tables]);
  return found.map((partition) => ({ name: partition.name, ...rangeOfDates(partition) }));
}

function rangeOfDates({ first, last }: Dates): TimeRange {
  return { from: startOf(first), to: startOf(last) + DAY };
}

function startOf(date: string): Micros {
  return Date.UTC(Number(date.slice(0, 4)), Number(date.slice(4, 6)) - 1, Number(date.slice(6))) * 1000;
}

/** The times of each of a table's partitions, also of those that a user has made and named. */
export async function rangesOf(session: Session, table: string): Promise<TimeRange[]> {
  const found = await session.query<Bounds>(
    `SELECT ${BOUNDS} FROM telemetry_partition_ranges($1::text::regclass) times`,
    [table],
  );
  return found.map(rangeOf);
}

/** Makes a table's partition for a day, unless there is one. Resolves to all the days that it holds. */
export async function createPartition(session: Session, table: string, day: Micros): Promise<Micros[]> {
  const found = await session.query<Bounds>(
    `SELECT ${BOUNDS} FROM telemetry_create_partition($1, $2::text::date) times`,
    [table, toIso(day).slice(0, 10)],
  );
  return found.map(rangeOf).flatMap(daysIn);
}

function rangeOf({ lower, upper }: Bounds): TimeRange {
  return { from: Number(lower), to: Number(upper) };
}

/** The starts of the UTC days that lie wholly within a time range. */
export function daysIn({ from, to }: TimeRange): Micros[] {
  const days: Micros[] = [];
  for (let day = Math.ceil(from / DAY) * DAY; day + DAY <= to; day += DAY) days.push(day);
  return days;
}

/** Whether a time range holds some time. */
export function holds({ from, to }: TimeRange, time: Micros): boolean {
  return time >= from && time < to;
}

/** The partitions of a table that have ever held a row, each with the disk that it takes. */
export async function sizesOfPartitions(session: Session, table: string): Promise<SizedRange[]> {
  const found = await session.query<Dates & { bytes: number }>(
    `SELECT first, last, pg_total_relation_size(oid)::float8 AS bytes FROM (${PARTITIONS}) partitions
     WHERE pg_relation_size(oid) > 0`,
    [[table]],
  );
  return found.map((partition) => ({ ...rangeOfDates(partition), bytes: partition.bytes }));
}

/** The partition of a table that holds a day. */
export async function partitionOfDay(session: Session, table: string, day: Micros): Promise<Partition | undefined> {
  return (await partitionsOf(session, [table])).find((partition) => holds(partition, day));
}
