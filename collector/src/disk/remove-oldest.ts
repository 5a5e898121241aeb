import { makeLogger } from "@logferry/logging";
import { ALL_TENANTS, type Workspace } from "../store/removal.js";
import type { Store } from "../store/store.js";
import { DAY, floorTo, type Micros, toIso } from "../time/micros.js";
import { sumOfBytes } from "../values/bytes.js";
import { type DaySize, daySizesOf } from "./days.js";

const log = makeLogger("logferry.disk");

// Each of these is a share of the budget. A removal goes somewhat below it, so that the next is not due at once.
const TARGET_SHARE = 0.9;
// If the stats alone outgrow the budget, this much data is still kept. Removing every entry as it arrives would be
// useless.
const MIN_KEPT_SHARE = 0.1;
// Dropping a day is nearly free, so a day up to this size is dropped whole.
const SMALL_DAY_SHARE = 1 / 8;
// At least this share of a larger day is removed, since removing less would not shrink its files.
const MIN_PARTIAL_SHARE = 0.2;

interface Choice {
  /** Zero if no whole day is dropped. */
  readonly wholeDaysBefore: Micros;
  readonly partial?: { readonly day: Micros; readonly share: number };
}

/**
 * Removes the oldest entries, spans and points of all tenants if the tables take more than a budget. Keeps the stats.
 */
export async function removeOldest(
  store: Pick<Store, "disk" | "removal">,
  budget: number,
  workspace: Workspace,
): Promise<void> {
  const canCompact = await store.removal.compact(workspace);
  const { bytes, waitingBytes } = await store.disk.totals("maintenance");
  if (bytes - waitingBytes <= budget) return;

  const usage = await store.disk.usage("maintenance");
  const days = daySizesOf(usage);
  const excess = Math.min(bytes - waitingBytes - budget * TARGET_SHARE, sumOfBytes(days) - budget * MIN_KEPT_SHARE);
  if (excess <= 0) return;
  const { wholeDaysBefore, partial } = chooseDays(days, excess, budget);
  // Without compaction, deleting part of a file frees nothing, and the next round would then remove even more.
  const dropsFiles = wholeDaysBefore > 0 && days.every(({ day }) => day >= usage.sharedBefore);
  if (!canCompact && !dropsFiles) {
    throw new Error(
      "The store is past --max-disk, and a long transaction keeps its space from being freed. Look for it in pg_stat_activity, and for an idle replication slot.",
    );
  }
  const cut = partial && canCompact ? await store.disk.timeAtShare(partial.day, partial.share) : wholeDaysBefore;

  await store.removal.dropDaysBefore(cut);
  const part = { from: floorTo(DAY, cut), to: cut };
  if (part.from < part.to) {
    const tenants = new Set(usage.services.filter(({ day }) => day === part.from).map(({ tenant }) => tenant));
    for (const tenant of tenants) await store.removal.expireLogs({ tenant, ...part, conditions: [] }, workspace);
    await store.removal.expireSignals(part, ALL_TENANTS, workspace);
  }
  log.warn(
    "To stay within --max-disk, the entries, spans and metric points before %s were removed. Their stats are kept.",
    toIso(cut),
  );
  if (canCompact) await store.removal.compact(workspace);
}

/** The oldest data that adds up to some bytes: whole days, and a share of the next. */
function chooseDays(days: readonly DaySize[], bytes: number, budget: number): Choice {
  let missing = bytes;
  let wholeDaysBefore = 0;
  for (const { day, bytes: size } of days) {
    if (missing <= 0) break;
    const isNewest = day === days.at(-1)?.day;
    const goesWhole = size <= missing || (size <= budget * SMALL_DAY_SHARE && !isNewest);
    if (!goesWhole) return { wholeDaysBefore, partial: { day, share: Math.max(missing / size, MIN_PARTIAL_SHARE) } };
    missing -= size;
    wholeDaysBefore = day + DAY;
  }
  return { wholeDaysBefore };
}
