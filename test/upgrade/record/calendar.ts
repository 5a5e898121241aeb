// Every entry in a fixture has a fixed date, and every request names its range, so no response depends on today's date.
//
// While a database is recorded, a retention of decades removes the entries of 1996 and leaves their stats. Of 1971 it
// leaves only the daily stats. Then the retention is turned off, so no more days expire. Sessions do expire, so the
// tests log in again.

/** The retention that makes the old days expire. */
export const RETENTION_FLAGS = ["--retention", "10950d", "--hourly-retention", "20000d", "--daily-retention", "off"];

/** A day of which only the daily stats are kept. */
export const DAILY_STATS_DAY = "1971-02-03";

/** A day of which the hourly and the daily stats are kept. */
export const HOURLY_STATS_DAY = "1996-06-05";

/** Days whose entries are kept. Berlin's clocks go forward on the third. */
export const DAYS = ["2025-03-28", "2025-03-29", "2025-03-30", "2025-03-31"];

/** A day that is written last, after the database's jobs have run. It is left unsealed. */
export const LAST_DAY = "2025-04-01";

/** A day with enough entries to fill every part of a block. It is outside the ranges whose entries are all listed. */
export const BUSY_DAY = "2025-05-05";

/** The range of that day. */
export const BUSY_RANGE = { from: BUSY_DAY, to: "2025-05-06" };

/** The clock of the recorded clients. It is after every range of a recorded request for entries. */
export const CLIENT_TIME = "2025-06-01T12:00:00Z";

/** The longest duration that the API takes. */
export const CENTURY = "36500d";

/**
 * Statements that make the state which follows the database's clock independent of the day of a test. The history and
 * the notifications are pruned after 30 days, so they move a century ahead. Every alert and every retry becomes due,
 * and every remote level expired.
 */
export const PIN_TIMES = `
  UPDATE logferry_alert_history SET time = time + INTERVAL '100 years';
  UPDATE logferry_notices SET created_at = created_at + INTERVAL '100 years';
  UPDATE logferry_notices SET next_attempt_at = '${CLIENT_TIME}' WHERE next_attempt_at IS NOT NULL;
  UPDATE logferry_alerts SET due_at = '${CLIENT_TIME}', lease = NULL, leased_until = NULL;
  UPDATE logferry_levels SET expires_at = '${CLIENT_TIME}'`;

/** A range's end that is after the moved history. */
export const END_OF_HISTORY = "2199-01-01";
