// Distinguishes a row that the database rejects from an outage. A rejected row that is mistaken for an outage would be
// resent for ever, and an outage that is mistaken for a rejection would lose records.
import { messageOf } from "@logferry/logging/internal";
import { type Session, sqlState } from "../../../database/database.js";
import { UnstorableRows } from "../../../database/errors.js";

const NOT_NULL_VIOLATION = "23502";
const CHECK_VIOLATION = "23514";
const PROGRAM_LIMIT_EXCEEDED = "54000";

// The classes of SQLSTATE for bad data, a broken constraint, a view's check, a limit, and an error of PL/pgSQL.
const CLASSES_OF_ROWS = ["22", "23", "44", "54", "P0"];
// A trigger can raise any state. With one of these classes it says that the server or the transaction is at fault.
const CLASSES_OF_OUTAGES = ["08", "25", "40", "53", "54", "55", "57", "58", "XX"];

// The server's functions in which a limit is the server's own: of transaction ids, or of a table's size.
const SERVER_LIMITS = /TransactionId|MultiXact|extend/i;

// The collector's tables, their partitions, and TimescaleDB's chunks.
const OWN_TABLE = /^(telemetry_(logs|rows|spans|metric_points|resources)(_\d{8})*$|_hyper_)/;

// Whether a column's value can differ by row: it is one that the collector may leave null, or it is computed.
const CAN_BE_FILLED = `
  SELECT FROM pg_attribute WHERE attrelid = format('%I.%I', $1::text, $2::text)::regclass AND attname = $3 AND (
    attname IN ('session_id', 'account_id', 'resource_id', 'tag', 'trace_id', 'span_id', 'parent_span_id', 'value')
    OR atthasdef
    OR EXISTS (SELECT FROM pg_trigger WHERE tgrelid = attrelid AND NOT tgisinternal AND tgname !~ '^telemetry_journal_'))`;

/** Whether a write failed because a row's day has no partition, which has the same state as a broken constraint. */
export function lacksPartition(error: unknown): boolean {
  return sqlState(error) === CHECK_VIOLATION && /^Exec(FindPartition|PartitionCheck)/.test(routineOf(error));
}

/** The error to throw for a failed write: `UnstorableRows` if one of the rows was the cause, or else the same error. */
export async function classifyWriteError(session: Session, error: unknown): Promise<unknown> {
  if (!isAboutRow(error) || (await refusesEveryRow(session, error))) return error;
  return new UnstorableRows(messageOf(error).replace(/[.\s]+$/, ""), { cause: error });
}

/** A required column that nothing fills is a fault of the table. Senders then keep their records until it is fixed. */
async function refusesEveryRow(session: Session, error: unknown): Promise<boolean> {
  const { schema, table, column } = error as Partial<Record<"schema" | "table" | "column", string>>;
  // Any other table is written by a trigger of the user's, from what the row has.
  if (sqlState(error) !== NOT_NULL_VIOLATION || !column || !OWN_TABLE.test(table ?? "")) return false;
  return (await session.query(CAN_BE_FILLED, [schema, table, column])).length === 0;
}

function isAboutRow(error: unknown): boolean {
  const state = sqlState(error);
  const stateClass = state.slice(0, 2);
  if (routineOf(error) === "exec_stmt_raise") return !CLASSES_OF_OUTAGES.includes(stateClass);
  if (state === PROGRAM_LIMIT_EXCEEDED) return !SERVER_LIMITS.test(routineOf(error));
  return CLASSES_OF_ROWS.includes(stateClass) && !lacksPartition(error);
}

/** The server's function that reported an error. Unlike the message, it is the same in every language. */
function routineOf(error: unknown): string {
  return (error as { routine?: string } | undefined)?.routine ?? "";
}
