import { DAY, floorTo, type Micros, toIso } from "../../time/micros.js";
import type { Origin } from "../row.js";
import type { Session } from "./database.js";

const MAX_REMEMBERED = 50_000;

const UPSERT = `
  INSERT INTO telemetry_resources AS old
  SELECT * FROM unnest($1::text[]::uuid[], $2::text[]::jsonb[], $3::text[]::timestamptz[]) ORDER BY 1
  ON CONFLICT (id) DO UPDATE SET used_until = greatest(old.used_until, excluded.used_until)`;

/** Writes the resources that rows refer to: each once a day, which marks it as still in use. */
export class ResourceWriter {
  readonly #usedUntil = new Map<string, Micros>();

  async write(session: Session, rows: readonly { origin: Origin; timestamp: Micros }[]): Promise<void> {
    const due = new Map<string, { json: string; until: Micros }>();
    let origin: Origin | undefined;
    let until = 0;
    for (const row of rows) {
      if (row.origin !== origin) {
        origin = row.origin;
        until = origin.resource
          ? (due.get(origin.resource.id)?.until ?? this.#usedUntil.get(origin.resource.id) ?? 0)
          : Infinity;
      }
      if (row.timestamp < until || !origin.resource) continue;
      until = floorTo(DAY, row.timestamp) + DAY;
      due.set(origin.resource.id, { json: origin.resource.json, until });
    }
    if (due.size === 0) return;

    const values = [...due.values()];
    await session.query(UPSERT, [
      [...due.keys()],
      values.map(({ json }) => json),
      values.map((value) => toIso(value.until)),
    ]);
    if (this.#usedUntil.size > MAX_REMEMBERED) this.forget();
    for (const [id, value] of due) this.#usedUntil.set(id, value.until);
  }

  /** Stops trusting that what was written is still there. */
  forget(): void {
    this.#usedUntil.clear();
  }
}
