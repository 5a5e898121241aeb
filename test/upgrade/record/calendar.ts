// Every date in a fixture is fixed, and every question names its range, so no answer depends on today's date.
//
// While a database is recorded, a retention of decades removes the entries of 1996 and leaves their stats, and of 1971
// it leaves only the daily stats. Then the retention is turned off, so nothing more ever expires. Sessions do, so the
// tests log in afresh.

/** The retention that makes the old days expire. */
export const RETENTION_FLAGS = ["--retention", "10950d", "--hourly-retention", "20000d", "--daily-retention", "off"];

/** A day of which only the daily stats are kept. */
export const DAILY_STATS_DAY = "1971-02-03";

/** A day of which the hourly and the daily stats are kept. */
export const HOURLY_STATS_DAY = "1996-06-05";

/** Days whose entries are kept. Berlin's clocks go forward on the third. */
export const DAYS = ["2025-03-28", "2025-03-29", "2025-03-30", "2025-03-31"];

/** A day that is written last, after the database's jobs have run. */
export const LAST_DAY = "2025-04-01";

/** The clock of the recorded clients. It is after every range that a database is asked about. */
export const CLIENT_TIME = "2025-06-01T12:00:00Z";
