import { DAY, floorTo, type Micros } from "../time/micros.js";
import type { Origin } from "./row.js";

const MAX_REMEMBERED = 50_000;

/** A resource, and a time after which no stored row refers to it. */
export interface UsedResource {
  readonly id: string;
  readonly json: string;
  readonly until: Micros;
}

/** Writes the resources that rows refer to: each once a day, which marks it as still in use. */
export class ResourceWriter {
  readonly #usedUntil = new Map<string, Micros>();

  async write(
    rows: readonly { origin: Origin; timestamp: Micros }[],
    save: (due: UsedResource[]) => Promise<unknown>,
  ): Promise<void> {
    const due = new Map<string, UsedResource>();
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
      due.set(origin.resource.id, { ...origin.resource, until });
    }
    if (due.size === 0) return;
    await save([...due.values()]);
    if (this.#usedUntil.size > MAX_REMEMBERED) this.clearCache();
    for (const [id, value] of due) this.#usedUntil.set(id, value.until);
  }

  /** Makes the next writes store their resources again, since they may have expired. */
  clearCache(): void {
    this.#usedUntil.clear();
  }
}
