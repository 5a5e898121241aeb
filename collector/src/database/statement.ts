import { type Micros, toIso } from "../time/micros.js";
import type { Session } from "./database.js";

/** Collects a statement's parameters while its text is put together, so that no value ever enters the text. */
export class Parameters {
  readonly values: unknown[] = [];

  /** Binds a value, and returns its placeholder. */
  bind(value: unknown): string {
    return `$${this.values.push(value)}`;
  }

  /** Binds a time, to the microsecond. */
  time(time: Micros): string {
    return `${this.bind(toIso(time))}::timestamptz`;
  }

  /** Binds a list, whose items are of an SQL type. */
  list(items: readonly (string | number)[], type: string): string {
    return `${this.bind(items)}::${type}[]`;
  }

  /** Binds some objects as a table called `name`, with a column for each of the members that `types` names. */
  table<Column extends string>(
    name: string,
    rows: readonly Record<NoInfer<Column>, string | number>[],
    types: Record<Column, string>,
  ): string {
    const columns = Object.keys(types) as Column[];
    const lists = columns.map((column) => {
      const values = rows.map((row) => row[column]);
      return this.list(values, types[column]);
    });
    return `unnest(${lists.join(", ")}) ${name} (${columns.join(", ")})`;
  }

  /** Binds a list of times. */
  times(times: readonly Micros[]): string {
    return this.list(times.map(toIso), "timestamptz");
  }
}

/** SQL for a timestamp's microseconds as text, since a `Date` would lose some. */
export function micros(expression: string): string {
  return `(extract(epoch FROM ${expression}) * 1000000)::bigint::text`;
}

/** Runs the statement that `build` puts together. */
export function run<Result>(
  session: Pick<Session, "query">,
  build: (parameters: Parameters) => string,
): Promise<Result[]> {
  const parameters = new Parameters();
  const sql = build(parameters);
  return session.query<Result>(sql, parameters.values);
}
