import type { Database, Session } from "../../../database/database.js";
import { withLock, withLockIfFree } from "../../../database/locks.js";
import { withSession } from "../../../database/with-session.js";
import { type Micros, now, SECOND } from "../../../time/micros.js";
import type { SealOptions } from "../../maintenance.js";
import { isLarge, vacuumQueue } from "../maintenance/vacuum.js";
import type { Packing } from "../packing/packing.js";
import { readLayout } from "../packing/read-layout.js";
import { createPartition } from "../partitions/partitions.js";
import { reclaimDay } from "./reclaim.js";
import { sealWindow } from "./seal-window.js";
import { unsealedDays } from "./window.js";

// Senders batch for up to five seconds.
const SETTLING = 5 * SECOND;
const WINDOW_ROWS = 128 * 1024;
// The limit for one round, so that a day that keeps growing still frees its space and lets other days have a turn.
const MAX_STEPS_PER_DAY = 64;

/**
 * Turns unsealed rows into blocks, in steps of a second or two. Each step takes a lock, so one collector seals at a
 * time.
 */
export class Sealer {
  readonly #database: Database;
  readonly #packing: Packing;
  #reclaiming: Promise<void> | undefined;

  constructor(database: Database, packing: Packing) {
    this.#database = database;
    this.#packing = packing;
  }

  /** Set while the space of a day that has just been sealed is being freed. Resolves when that has ended. */
  get reclaiming(): Promise<void> | undefined {
    return this.#reclaiming?.catch(() => {});
  }

  /** Seals what is ready now. A day that fails does not keep the others from being sealed. */
  async seal(options: SealOptions): Promise<void> {
    await this.#unpackDay(options);
    const days = (await this.#step(options, unsealedDays)) ?? [];
    const failures: unknown[] = [];
    for (const [index, day] of days.entries()) {
      await this.#sealDay(day, days[index + 1], options).catch((error) => failures.push(error));
    }
    if (failures.length > 0) throw failures[0];
    await this.#step(options, (session) => this.#tidy(session, days, options));
  }

  async #sealDay(day: Micros, nextDay: Micros | undefined, options: SealOptions): Promise<void> {
    const { pace, settling = SETTLING } = options;
    let hasSealed = false;
    for (let steps = 0, hasMore = true; hasMore && steps < MAX_STEPS_PER_DAY; steps++) {
      const rows = Math.ceil(WINDOW_ROWS * ((await pace?.()) ?? 1));
      if (rows === 0) break;
      const window = await this.#step(options, async (session) => {
        await createPartition(session, "telemetry_blocks", day);
        return sealWindow(session, day, { rows, settling: { from: now() - settling, to: now() + settling } });
      });
      hasSealed ||= window !== undefined;
      hasMore = window?.hasMore ?? false;
    }
    if (!hasSealed) return;
    this.#reclaiming = this.#step(options, async (session) =>
      reclaimDay(session, await readLayout(session), day, nextDay),
    );
    await this.#reclaiming.finally(() => {
      this.#reclaiming = undefined;
    });
  }

  /** After `--pack off`, unpacks one day. The same round then indexes it. */
  async #unpackDay(options: SealOptions): Promise<void> {
    const unpack = (session: Session) => this.#packing.unpackStep(session);
    while (await this.#step(options, unpack)) {
      if ((await options.pace?.()) === 0) break;
    }
  }

  async #tidy(session: Session, sealedDays: readonly Micros[], { urgent = false }: SealOptions): Promise<void> {
    if (sealedDays.length > 0 || (await isLarge(session, "telemetry_unsealed")))
      await vacuumQueue(session, "telemetry_unsealed");
    await this.#packing.tidy(session, urgent);
  }

  /** Unless it is urgent, resolves to undefined, with nothing done, while other work has the lock. */
  #step<Result>({ urgent }: SealOptions, work: (session: Session) => Promise<Result>): Promise<Result | undefined> {
    const locked = urgent ? withLock : withLockIfFree;
    return withSession(this.#database, "maintenance", (session) => locked(session, "sealing", () => work(session)));
  }
}
