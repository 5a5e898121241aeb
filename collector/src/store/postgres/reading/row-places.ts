import { run } from "../../../database/statement.js";
import type { Micros } from "../../../time/micros.js";
import type { TimeRange } from "../../../time/time-range.js";
import { blocksOf, type Candidate } from "./candidates.js";
import type { Snapshot } from "./snapshot.js";

// To look a row up by its time costs about as much as to scan eight. So it pays for a few quiet services, or few rows.
const MAX_SPARSE_SERVICES = 4;
const FEW_ENTRIES = 8192;
const MAX_INSTANTS = 100_000;

/** Where in the table some rows lie. */
export interface RowPlaces {
  readonly stretches: readonly TimeRange[];
  /** Exact times. */
  readonly instants: readonly Micros[];
  /** Undefined if they may be any service's. */
  readonly services: readonly string[] | undefined;
}

/** Where the rows lie that no block knows of. */
export function unsealedPlaces({ unsealed }: Snapshot): RowPlaces {
  return { ...unsealed, instants: [] };
}

/** The places of two sets of rows. */
export function joinPlaces(one: RowPlaces, other: RowPlaces): RowPlaces {
  return {
    stretches: [...one.stretches, ...other.stretches],
    instants: [...one.instants, ...other.instants],
    services: one.services && other.services && [...new Set([...one.services, ...other.services])],
  };
}

/** Where the rows of some candidates' parts lie. Those that are packed have no rows. */
export async function placesOf(snapshot: Snapshot, candidates: readonly Candidate[]): Promise<RowPlaces> {
  const summarised = candidates.filter(({ packed }) => !packed);
  const sparse = summarised.filter((candidate) => candidate.sparse);
  const byInstant = new Set(paysToLookUp(sparse) ? sparse : []);
  return {
    stretches: summarised.filter((candidate) => !byInstant.has(candidate)).flatMap(rangesOfParts),
    instants: byInstant.size > 0 ? await instantsOf(snapshot, sparse) : [],
    services: [...new Set(summarised.map(({ service }) => service))],
  };
}

function paysToLookUp(sparse: readonly Candidate[]): boolean {
  const entries = sparse.reduce((sum, candidate) => sum + candidate.entries, 0);
  const services = new Set(sparse.map(({ service }) => service));
  return entries <= (services.size <= MAX_SPARSE_SERVICES ? MAX_INSTANTS : FEW_ENTRIES);
}

/** A part ends in the millisecond in which the next begins, at the latest. */
function rangesOfParts({ day, to, parts, partStarts }: Candidate): TimeRange[] {
  const starts = (partStarts ?? "").split(",").map((millis) => day + Number(millis) * 1000);
  return starts
    .map((from, part) => ({ from, to: Math.min((starts[part + 1] ?? to) + 1000, to) }))
    .filter((_, part) => (parts >> part) & 1);
}

async function instantsOf(snapshot: Snapshot, candidates: readonly Candidate[]): Promise<Micros[]> {
  const found = await run<{ id: string; parts: number; part_size: number; millis: string; micros: string | null }>(
    snapshot,
    (parameters) => `
      SELECT id, parts, part_size, array_to_string(millis, ',') AS millis, array_to_string(micros, ',') AS micros
      FROM ${blocksOf(candidates, parameters)} block`,
  );
  const days = new Map(candidates.map(({ id, day }) => [id, day]));
  return found.flatMap((block) => {
    const day = days.get(block.id) ?? 0;
    const micros = block.micros?.split(",") ?? [];
    return block.millis
      .split(",")
      .map((millis, index) => day + Number(millis) * 1000 + Number(micros[index] ?? 0))
      .filter((_, index) => (block.parts >> Math.floor(index / block.part_size)) & 1);
  });
}
