// Decides which blocks a window's sealing replaces, and how many entries each service then has to put into blocks.

import type { Session } from "../../../database/database.js";
import { type Parameters, run } from "../../../database/statement.js";
import { HOUR, toIso } from "../../../time/micros.js";
import { BLOCK_CHARACTERS, BLOCK_ENTRIES } from "../blocks/block.js";
import { type Layout, packs, rowsTable } from "../layout.js";
import type { Window } from "./window.js";

// A block this small is always merged into the next, since that costs next to nothing.
const TINY_ENTRIES = 256;
const SMALL_ENTRIES = BLOCK_ENTRIES / 2;
const MAX_MERGED_BLOCKS = 12;
// A service that has less than this share of the rows around it is sparse.
const SPARSE_SHARE = 1 / 32;

// The size of a compressed value says little about its length.
const CHARACTERS = `octet_length(message) + CASE WHEN pg_column_compression(attributes) IS NULL
  THEN pg_column_size(attributes) ELSE octet_length(attributes::text) END`;

/** A tenant's service. */
export interface Service {
  readonly tenant: string;
  readonly source_name: string;
}

interface Size {
  entries: number;
  characters: number;
  longest: number;
}

interface Block extends Service, Size {
  readonly id: string;
}

/** What one service has to seal. Its size is an upper bound: the window's rows, and the blocks that it replaces. */
export interface ServicePlan extends Service, Size {
  readonly replaced: Block[];
  sparse: boolean;
}

/** What tells a service from every other, as text. */
function serviceKey({ tenant, source_name }: Service): string {
  return `${tenant}\0${source_name}`;
}

/** SQL for whether a row lies in a window. */
export function inWindow({ first, last }: Window, parameters: Parameters): string {
  return `timestamp BETWEEN ${parameters.time(first)} AND ${parameters.time(last)}`;
}

/** A plan for each service that has something to seal in a window. */
export async function planWindow(session: Session, layout: Layout, window: Window): Promise<ServicePlan[]> {
  const measured = await run<Service & Size>(
    session,
    (parameters) => `
      SELECT tenant, source_name, count(*)::int AS entries, sum(size)::float8 AS characters, max(size) AS longest
      FROM (SELECT tenant, source_name, ${CHARACTERS} AS size FROM ${rowsTable(layout)} WHERE ${inWindow(window, parameters)}) sizes
      GROUP BY 1, 2`,
  );
  const plans = new Map(measured.map((service) => [serviceKey(service), newPlan(service)]));
  if (!packs(layout)) await planSummaries(session, window, plans);
  await mergeSmallBlocks(session, layout, window, plans);
  return [...plans.values()];
}

function newPlan(service: Service & Size): ServicePlan {
  const { tenant, source_name, entries, characters, longest } = service;
  return { tenant, source_name, entries, characters, longest, replaced: [], sparse: false };
}

function replace(plan: ServicePlan, block: Block): void {
  plan.replaced.push(block);
  plan.entries += block.entries;
  plan.characters += block.characters;
  plan.longest = Math.max(plan.longest, block.longest);
}

/** Where rows stay, most services in the window may have sound summaries. Those of the others are made afresh. */
async function planSummaries(session: Session, window: Window, plans: Map<string, ServicePlan>): Promise<void> {
  const [day, first, last, earlier] = [window.day, window.first, window.last, window.first - HOUR].map(toIso);
  const nearby = await session.query<Service & { entries: number }>(
    `SELECT tenant, source_name, sum(entries)::float8 AS entries FROM telemetry_blocks
     WHERE day = $1 AND last_time >= $2 AND first_time <= $3 GROUP BY 1, 2`,
    [day, earlier, last],
  );
  markSparse(plans, nearby);

  const changed = await session.query<Service>(
    "SELECT DISTINCT tenant, source_name FROM telemetry_unsealed WHERE first_time BETWEEN $1 AND $2",
    [first, last],
  );
  const changedKeys = new Set(changed.map(serviceKey));
  const anyMayHave = changed.some(({ tenant }) => tenant === null);
  const hasChanged = (key: string) => anyMayHave || changedKeys.has(key);
  for (const key of plans.keys()) {
    if (!hasChanged(key)) plans.delete(key);
  }

  const overlapping = await session.query<Block>(
    `SELECT id, tenant, source_name, entries, characters, longest FROM telemetry_blocks
     WHERE day = $1 AND NOT packed AND last_time >= $2 AND first_time <= $3`,
    [day, first, last],
  );
  for (const block of overlapping) {
    const key = serviceKey(block);
    if (!hasChanged(key)) continue;
    // The service has no plan yet if all its rows in the window were deleted.
    const plan = plans.get(key) ?? newPlan({ ...block, entries: 0, characters: 0, longest: 0 });
    plans.set(key, plan);
    replace(plan, block);
  }
}

function markSparse(plans: ReadonlyMap<string, ServicePlan>, nearby: readonly (Service & { entries: number })[]): void {
  const total = [...plans.values(), ...nearby].reduce((sum, { entries }) => sum + entries, 0);
  const sealed = new Map(nearby.map((service) => [serviceKey(service), service.entries]));
  for (const [key, plan] of plans) plan.sparse = plan.entries + (sealed.get(key) ?? 0) < total * SPARSE_SHARE;
}

/**
 * Takes a service's small blocks along, as long as each is at most twice what has gathered so far. So an entry is
 * rewritten only a few times on its way into a full block. Summaries must stay apart in time, so of those only the
 * nearest earlier ones are taken, up to the first that is not small.
 */
async function mergeSmallBlocks(
  session: Session,
  layout: Layout,
  window: Window,
  plans: ReadonlyMap<string, ServicePlan>,
) {
  const blocks = await run<Block>(session, (parameters) => {
    const services = parameters.table("services", [...plans.values()], { tenant: "text", source_name: "text" });
    const choice = packs(layout)
      ? { where: `packed AND entries < ${SMALL_ENTRIES}`, order: "entries" }
      : { where: `NOT packed AND last_time < ${parameters.time(window.first)}`, order: "last_time DESC" };
    return `
      SELECT id, tenant, source_name, entries, characters, longest FROM ${services}, LATERAL (
        SELECT id, entries, characters, longest, last_time FROM telemetry_blocks
        WHERE day = ${parameters.time(window.day)} AND tenant = services.tenant AND source_name = services.source_name AND ${choice.where}
        ORDER BY ${choice.order} LIMIT ${MAX_MERGED_BLOCKS}
      ) nearest ORDER BY ${choice.order}`;
  });
  const finished = new Set<ServicePlan>();
  for (const block of blocks) {
    const plan = plans.get(serviceKey(block)) as ServicePlan;
    const isSmall = block.entries < SMALL_ENTRIES && block.characters < BLOCK_CHARACTERS / 2;
    if (!isSmall || block.entries > Math.max(2 * plan.entries, TINY_ENTRIES)) finished.add(plan);
    if (!finished.has(plan)) replace(plan, block);
  }
}
