/** How many rows of each table have been saved or restored. */
export class Totals {
  readonly #rows = new Map<string, number>();

  add(table: string, rows: number): void {
    this.#rows.set(table, this.of(table) + rows);
  }

  of(table: string): number {
    return this.#rows.get(table) ?? 0;
  }
}
