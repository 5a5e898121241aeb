import { messageOf } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { type Database, type Purpose, type Session, sqlState } from "./database.js";
import { queryTimedOut, UnstorableRows, unavailable } from "./errors.js";

const QUERY_CANCELED = "57014";

/** Runs some work on a session, and translates a failure into an error that tells the caller what to do. */
export async function withSession<Result>(
  database: Database,
  purpose: Purpose,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  try {
    return await database.use(purpose, work);
  } catch (cause) {
    throw translateError(purpose, cause);
  }
}

/** Only bad data is the caller's fault. Any other failure may be temporary, so the caller must retry. */
function translateError(purpose: Purpose, cause: unknown): Error {
  if (cause instanceof UnstorableRows || (purpose === "control" && cause instanceof CollectorError)) return cause;
  if (purpose === "write") return unavailable(cause);
  const state = sqlState(cause);
  const badData = state.startsWith("22") || state.startsWith("54");
  if (badData) return new CollectorError("invalid", `The database refused the query: ${messageOf(cause)}.`, { cause });
  return purpose === "read" && state === QUERY_CANCELED ? queryTimedOut(cause) : unavailable(cause);
}
