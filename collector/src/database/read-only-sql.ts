import { parseJson } from "@logferry/logging/internal";
import pg from "pg";
import Cursor from "pg-cursor";
import { parseIso } from "../time/known-formats.js";
import { toIso } from "../time/micros.js";
import { Zone } from "../time/zone.js";
import { Endpoint } from "./connecting/endpoint.js";

const PAGE_ROWS = 1000;
const { builtins } = pg.types;

const number = (text: string) =>
  /^-?\d+$/.test(text) ? parseJson(text) : Number.isFinite(Number(text)) ? Number(text) : text;
const time = (text: string) => {
  const parsed = parseIso(text, Zone.utc);
  return parsed === undefined ? text : toIso(parsed);
};

/** The types that have a better form in JSON than PostgreSQL's text. No digit and no microsecond is lost. */
const PARSERS: Record<number, (text: string) => unknown> = {
  [builtins.BOOL]: (text) => text === "t",
  [builtins.INT2]: number,
  [builtins.INT4]: number,
  [builtins.INT8]: number,
  [builtins.OID]: number,
  [builtins.FLOAT4]: number,
  [builtins.FLOAT8]: number,
  [builtins.NUMERIC]: number,
  [builtins.JSON]: parseJson,
  [builtins.JSONB]: parseJson,
  [builtins.TIMESTAMPTZ]: time,
};

/** Arrays, by the type of their items. */
const ARRAYS: Record<number, number> = {
  1000: 16,
  1005: 21,
  1007: 23,
  1016: 20,
  1009: 25,
  1015: 25,
  1021: 700,
  1022: 701,
  1231: 1700,
  1185: 1184,
  2951: 25,
  3807: 3802,
};

function parserOf(type: number): (text: string) => unknown {
  const itemType = ARRAYS[type];
  if (itemType === undefined) return PARSERS[type] ?? String;
  const convert = (item: unknown): unknown =>
    Array.isArray(item) ? item.map(convert) : item === null ? null : parserOf(itemType)(item as string);
  return (text) => convert(pg.types.getTypeParser(1009 as number)(text));
}

/** A part of a statement's result. */
export interface ResultPage {
  readonly columns: string[];
  readonly rows: unknown[][];
}

/** Runs one statement that cannot write, within a time limit, and yields its result a page at a time. */
export async function* runReadOnly(url: string, statement: string, timeoutMs: number): AsyncGenerator<ResultPage> {
  const client = await new Endpoint(url).connect({ fallback_application_name: "logferry sql" });
  try {
    // A superuser could still write files or end sessions from a read-only transaction.
    await client.query(`
      BEGIN READ ONLY; SET LOCAL statement_timeout = ${timeoutMs}; SET LOCAL timezone = 'UTC'; SET LOCAL datestyle = 'ISO';
      SELECT set_config('role', 'pg_read_all_data', true) WHERE current_setting('is_superuser') = 'on'`);
    // The extended protocol, which a cursor uses, takes one statement only.
    const cursor = client.query(
      new Cursor(statement, [], { rowMode: "array", types: { getTypeParser: parserOf as never } }),
    );
    // The server's time limit restarts for each page, and this one covers them all.
    let remainingMs = timeoutMs;
    for (let page: ResultPage | undefined; !page || page.rows.length === PAGE_ROWS; ) {
      if (remainingMs < 0) throw new Error("canceling statement due to statement timeout");
      const startedAt = performance.now();
      page = await readPage(cursor);
      remainingMs -= performance.now() - startedAt;
      yield page;
    }
  } finally {
    await client.end();
  }
}

function readPage(cursor: Cursor): Promise<ResultPage> {
  return new Promise((resolve, reject) => {
    cursor.read(PAGE_ROWS, (error, rows, result) =>
      error ? reject(error) : resolve({ columns: result?.fields.map((field) => field.name) ?? [], rows }),
    );
  });
}
