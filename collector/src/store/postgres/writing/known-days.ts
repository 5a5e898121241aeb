import type { Micros } from "../../../time/micros.js";

/** The UTC days for which each table is known to accept rows. */
export class KnownDays {
  readonly #keys = new Set<string>();

  has(table: string, day: Micros): boolean {
    return this.#keys.has(table + day);
  }

  add(table: string, days: Iterable<Micros>): void {
    for (const day of days) this.#keys.add(table + day);
  }

  clear(): void {
    this.#keys.clear();
  }
}
