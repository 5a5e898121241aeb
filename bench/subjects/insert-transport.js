// A pino transport as a team would write it: batches of 1,000 rows, each in one INSERT.
import pg from "pg";
import build from "pino-abstract-transport";

const LEVELS = { 10: "trace", 20: "debug", 30: "info", 40: "warn", 50: "error", 60: "fatal" };
const insertInto = (table) => `
  INSERT INTO ${table} (id, tenant, source, timestamp, source_name, level, component, message, attributes)
  SELECT gen_random_uuid(), 'default', 'client', * FROM unnest($1::timestamptz[], $2::text[], $3::text[], $4::text[], $5::text[], $6::jsonb[])`;

/** Builds the transport, which inserts into `table`. */
export default function transport({ databaseUrl, table }) {
  const pool = new pg.Pool({ connectionString: databaseUrl });
  let rows = [];
  const insert = () => {
    const batch = rows;
    rows = [];
    return (
      batch.length > 0 &&
      pool.query(
        insertInto(table),
        batch[0].map((_, column) => batch.map((row) => row[column])),
      )
    );
  };
  const consume = async (source) => {
    for await (const { time, service, level, logger, msg, ...fields } of source) {
      if (
        rows.push([new Date(time).toISOString(), service, LEVELS[level], logger, msg, JSON.stringify(fields)]) === 1000
      )
        await insert();
    }
    await insert();
    await pool.end();
  };
  let consumed = Promise.resolve();
  const start = (source) => {
    consumed = consume(source);
  };
  return build(start, { close: () => consumed });
}
