// Decides which blocks a window's sealing replaces, and how many entries each service then has to put into blocks.

import type { Session } from "../../../database/database.js";
import { type Parameters, run } from "../../../database/statement.js";
import { BLOCK_CHARACTERS, BLOCK_ENTRIES } from "../blocks/block.js";
import type { Layout } from "../packing/layout.js";
import type { Window } from "./window.js";

// A block this small is always merged into the next, since that costs next to nothing.
const TINY_ENTRIES = 256;
/** A block with fewer entries may be merged into a new one. */
export const SMALL_ENTRIES = BLOCK_ENTRIES / 2;
const MAX_MERGED_BLOCKS = 12;

// The size of a compressed value says little about its length.
const CHARACTERS = `octet_length(message) + CASE WHEN pg_column_compression(attributes) IS NULL
  THEN pg_column_size(attributes) ELSE octet_length(attributes::text) END`;

/** A tenant's service. */
export interface Service {
  readonly tenant: string;
  readonly source_name: string;
}

/** How much some entries hold. `longest` is the length of the longest one. */
export interface Size {
  entries: number;
  characters: number;
  longest: number;
}

/** A stored block, as far as planning needs it. */
export interface StoredBlock extends Service, Size {
  readonly id: string;
}

/** What one service has to seal. Its size is an upper bound: the window's rows, and the blocks that it replaces. */
export interface ServicePlan extends Service, Size {
  readonly replaced: StoredBlock[];
  /** Whether the service has few of the rows around it. The layout sets this, and stores it in the blocks. */
  sparse: boolean;
}

/** A key that identifies a service among all tenants. */
export function serviceKey({ tenant, source_name }: Service): string {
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
      FROM (SELECT tenant, source_name, ${CHARACTERS} AS size FROM ${layout.rowsTable} WHERE ${inWindow(window, parameters)}) sizes
      GROUP BY 1, 2`,
  );
  const plans = new Map(measured.map((service) => [serviceKey(service), newPlan(service)]));
  await layout.sealing.planStaleBlocks(session, window, plans);
  await mergeSmallBlocks(session, layout, window, plans);
  return [...plans.values()];
}

/** A plan that replaces no block yet. */
export function newPlan(service: Service & Size): ServicePlan {
  const { tenant, source_name, entries, characters, longest } = service;
  return { tenant, source_name, entries, characters, longest, replaced: [], sparse: false };
}

/** Adds a block to those that a plan replaces. */
export function replaceBlock(plan: ServicePlan, block: StoredBlock): void {
  plan.replaced.push(block);
  plan.entries += block.entries;
  plan.characters += block.characters;
  plan.longest = Math.max(plan.longest, block.longest);
}

/**
 * Size-tiered merging: adds a service's small blocks to its plan, as long as each is at most twice the size collected
 * so far. So an entry is rewritten only a few times on its way into a full block. It takes blocks in the layout's
 * order, and stops at the first that is too large.
 */
async function mergeSmallBlocks(
  session: Session,
  layout: Layout,
  window: Window,
  plans: ReadonlyMap<string, ServicePlan>,
) {
  const blocks = await run<StoredBlock>(session, (parameters) => {
    const services = parameters.table("services", [...plans.values()], { tenant: "text", source_name: "text" });
    const choice = layout.sealing.mergeableBlocks(window, parameters);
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
    if (!finished.has(plan)) replaceBlock(plan, block);
  }
}
