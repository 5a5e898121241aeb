import { type Micros, toIso } from "../../time/micros.js";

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
}

/** SQL for a timestamp's microseconds as text, since a `Date` would lose some. */
export function micros(expression: string): string {
  return `(extract(epoch FROM ${expression}) * 1000000)::bigint::text`;
}
