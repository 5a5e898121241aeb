import type { Session } from "../../../database/database.js";
import { run } from "../../../database/statement.js";
import { type Micros, toIso } from "../../../time/micros.js";
import { type BlockEntry, charactersOf, PARTS, producerOf } from "../blocks/block.js";
import { arrayLiteral } from "../blocks/pack.js";
import { buildSkipIndex } from "../blocks/skip-index.js";
import type { BlockContent } from "./block-cutter.js";
import type { ServicePlan } from "./plan.js";

/** A row of `telemetry_blocks`, with its columns as parameters for SQL. */
export type BuiltBlock = Record<string, unknown>;

/** The entries of a block, and the part of their service's plan that the block stores. */
type Content = Omit<BlockContent, "plan"> & { readonly plan: Pick<ServicePlan, "tenant" | "source_name" | "sparse"> };

/** Returns the columns by which a block holds or finds its entries, which are also given part by part. */
export type EntryColumns = (content: Content, parts: readonly (readonly BlockEntry[])[]) => BuiltBlock;

/** Makes the block of some entries. */
export async function buildBlock(day: Micros, content: Content, entryColumns: EntryColumns): Promise<BuiltBlock> {
  const { plan, entries, characters, omitted } = content;
  const partSize = Math.ceil(entries.length / PARTS);
  const parts = Array.from({ length: Math.ceil(entries.length / partSize) }, (_, part) =>
    entries.slice(part * partSize, (part + 1) * partSize),
  );
  const times = entries.map(({ time }) => time);
  const millis = times.map((time) => Math.floor(time / 1000));
  const micros = times.map((time) => time % 1000);
  return {
    day: toIso(day),
    first_time: toIso(day + (times[0] ?? 0)),
    last_time: toIso(day + (times.at(-1) ?? 0)),
    entries: entries.length + omitted,
    part_size: partSize,
    characters,
    longest: entries.reduce((longest, entry) => Math.max(longest, charactersOf(entry)), 0),
    tenant: plan.tenant,
    source_name: plan.source_name,
    millis: arrayLiteral(millis),
    micros: micros.some((value) => value > 0) ? arrayLiteral(micros) : null,
    part_starts: arrayLiteral(millis.filter((_, index) => index % partSize === 0)),
    producers: omitted === 0 ? arrayLiteral([...new Set(entries.map(({ id }) => producerOf(id)))]) : null,
    ...(omitted === 0 ? await buildSkipIndex(parts) : {}),
    ...entryColumns(content, parts),
  };
}

/** Stores a block. */
export async function insertBlock(session: Session, block: BuiltBlock): Promise<void> {
  await run(session, (parameters) => {
    const values = Object.values(block).map((value) => parameters.bind(value));
    return `INSERT INTO telemetry_blocks (${Object.keys(block).join(", ")}) VALUES (${values.join(", ")})`;
  });
}
