import type { LineFormat } from "../format.js";
import { rolesByName } from "./roles.js";
import { formatOfTable } from "./table.js";

// Each version has only added columns at the end.
const COLUMNS = [
  ...["log_time", "user_name", "database_name", "process_id", "connection_from", "session_id", "session_line_num"],
  ...["command_tag", "session_start_time", "virtual_transaction_id", "transaction_id", "error_severity"],
  ...["sql_state_code", "message", "detail", "hint", "internal_query", "internal_query_pos", "context", "query"],
  ...["query_pos", "location", "application_name", "backend_type", "leader_pid", "query_id"],
];
// The time, and then after a few cells the id of a session.
const START = /^"?\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3} [\w+-]{1,6}"?,.{0,400}?,"?[\da-f]{8}\.[\da-f]{1,8}"?,/s;

const rows = formatOfTable({
  kind: "csv",
  header: COLUMNS.join(),
  delimiter: ",",
  columns: COLUMNS,
  roles: rolesByName(COLUMNS),
});

/** PostgreSQL's `csvlog`, which is a table with no header. */
export const postgresCsv: LineFormat = {
  name: "postgres-csv",
  isClosed: true,
  shape: START,
  read: (line, context) => (START.test(line) ? rows.read(line, context) : undefined),
  gather: (line, context) => (line.includes('"') && START.test(line) ? rows.gather?.(line, context) : undefined),
};
