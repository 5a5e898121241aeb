// Finds a page of entries by keyset pagination, so that a deep page costs what the first does. It looks at the unsealed
// rows, and then at the blocks that may match, nearest first, until no further block could have an entry for the page.
// From a packed block it first reads only keys, and unpacks just the entries that are still on the page at the end.
import { parseJson } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { micros, Parameters, run } from "../../../database/statement.js";
import { LIMITS } from "../../../limits/limits.js";
import { mapInSlices } from "../../../load/time-slices.js";
import { DAY, floorTo, toIso } from "../../../time/micros.js";
import { resourcesOfPage, type StoredResource } from "../../page-bytes.js";
import type { LogsRequest, LogsResult } from "../../reader.js";
import { ENTRY_COLUMNS } from "../../tables.js";
import { ALL_PARTS } from "../blocks/block.js";
import { isOneOf } from "../blocks/select-blocks.js";
import { unpacked } from "../blocks/unpack.js";
import { sourcesOf } from "../packing/entry-sources.js";
import { type Candidate, findCandidates } from "./candidates.js";
import { Page, type PageItem } from "./page.js";
import { type RowLocations, unsealedLocations } from "./row-locations.js";
import { canScanRowsOnly, wholeRange } from "./select-entries.js";
import { type Paging, selectPacked } from "./select-packed.js";
import { selectRows } from "./select-rows.js";
import type { Snapshot } from "./snapshot.js";

const PLAIN_COLUMNS =
  "source, source_name, session_id, account_id, level, component, message, tag, tenant, trace_id, span_id";

// A statement on the rows is planned for every day of its range. Beyond this, the blocks say which days a page needs.
const MAX_PLANNED_RANGE = 100 * DAY;

type Content = Omit<LogEntry, "attributes" | "resource"> & { attributes: string; resource_id: string | null };

/** An entry that has been read, or only found in a packed block. */
interface Item extends PageItem {
  readonly content?: Content;
  readonly inBlock?: { readonly block_id: string; readonly at: number };
}

/** Reads a page of entries. */
export async function findLogs(snapshot: Snapshot, request: LogsRequest): Promise<LogsResult> {
  const search = new PageSearch(snapshot, request);
  if (canScanRowsOnly(snapshot, request) && request.to - request.from <= MAX_PLANNED_RANGE) {
    await search.addRows(wholeRange(request));
  } else {
    await search.addRows(unsealedLocations(snapshot));
    await search.addBlocks();
    await search.unpack();
  }
  const { items, hasMore } = search.page;
  const entries = await entriesOf(snapshot, items);
  const last = items[entries.length - 1];
  const endsEarly = hasMore || entries.length < items.length;
  return { entries, next: last && endsEarly ? { timestamp: last.timestamp, id: last.id } : undefined };
}

class PageSearch {
  readonly page: Page<Item>;
  readonly #snapshot: Snapshot;
  readonly #request: LogsRequest;
  readonly #paging: Paging;

  constructor(snapshot: Snapshot, request: LogsRequest) {
    this.page = new Page(request);
    this.#snapshot = snapshot;
    this.#request = request;
    this.#paging = { order: request.order, limit: request.limit + 1, after: request.after };
  }

  get #selection() {
    return { ...this.#request, ...this.page.openRange };
  }

  addRows(locations: RowLocations): Promise<void> {
    const request = { selection: this.#selection, locations, columns: ENTRY_COLUMNS, paging: this.#paging };
    return this.#addContent((parameters) => selectRows(this.#snapshot, request, parameters));
  }

  async addBlocks(): Promise<void> {
    const { order } = this.#request;
    for await (const batch of findCandidates(this.#snapshot, this.#selection, { order })) {
      const firstTimeInOrder = (candidate: Candidate) => (order === "asc" ? candidate.from : candidate.to - 1);
      const open = batch.filter((candidate) => this.page.isOpenAt(firstTimeInOrder(candidate)));
      const { blocks, rows } = await sourcesOf(this.#snapshot, open, ENTRY_COLUMNS);
      await this.#addFromBlocks(blocks);
      await this.addRows({ ...rows, exactTimes: [] });
      await this.#addExactTimes(rows);
      if (!this.page.isOpenAt(firstTimeInOrder(batch.at(-1) as Candidate))) return;
    }
  }

  /** Reads the content of the entries on the page that are packed. */
  unpack(): Promise<void> {
    const unread = this.page.items.flatMap(({ timestamp, inBlock }) =>
      inBlock ? [{ id: inBlock.block_id, day: floorTo(DAY, timestamp), at: inBlock.at }] : [],
    );
    if (unread.length === 0) return Promise.resolve();
    return this.#addContent((parameters) => {
      const wanted = parameters.table("wanted", unread, { id: "uuid", at: "int" });
      return [
        `SELECT entry.* FROM (SELECT * FROM telemetry_blocks WHERE ${isOneOf(unread, parameters)}) block
         JOIN (SELECT id, array_agg(at) AS positions FROM ${wanted} GROUP BY id) chosen USING (id),
           LATERAL (SELECT ${unpacked(ENTRY_COLUMNS)} FROM unnest(positions) at OFFSET 0) entry`,
      ];
    });
  }

  /** Looks rows up nearest first, a few at a time, since the first few often fill the page. */
  async #addExactTimes({ exactTimes, services }: RowLocations): Promise<void> {
    const { from, to } = this.page.openRange;
    const waiting = exactTimes.filter((time) => time >= from && time < to).sort((a, b) => a - b);
    if (this.#request.order === "desc") waiting.reverse();
    for (let count = this.#paging.limit; waiting[0] !== undefined && this.page.isOpenAt(waiting[0]); count *= 4) {
      await this.addRows({ ranges: [], exactTimes: waiting.splice(0, count), services });
    }
  }

  async #addFromBlocks(candidates: readonly Candidate[]): Promise<void> {
    if (candidates.length === 0) return;
    if (!isNarrow(candidates)) return this.#addKeys(candidates);
    return this.#addContent((parameters) => [
      `SELECT ${ENTRY_COLUMNS.join(", ")} FROM (${selectPacked(candidates, this.#selection, ENTRY_COLUMNS, parameters, this.#paging)}) found`,
    ]);
  }

  async #addKeys(candidates: readonly Candidate[]): Promise<void> {
    const { order, limit } = this.#paging;
    const keys = await run<{ time: string; id: string; block_id: string; at: number }>(
      this.#snapshot,
      (parameters) => `
        SELECT ${micros("timestamp")} AS time, id, block_id, at FROM (
          ${selectPacked(candidates, this.#selection, ["timestamp", "id"], parameters, this.#paging)}
          ORDER BY timestamp ${order}, id ${order} LIMIT ${limit}
        ) first`,
    );
    this.page.add(keys.map(({ time, id, ...inBlock }) => ({ timestamp: Number(time), id, bytes: 0, inBlock })));
  }

  /** Runs some queries, and adds a page of their entries. One past the byte limit is kept, to show that more follow. */
  async #addContent(build: (parameters: Parameters) => string[]): Promise<void> {
    const { order, limit } = this.#paging;
    const parameters = new Parameters();
    const queries = build(parameters);
    if (queries.length === 0) return;
    const ordering = `ORDER BY time ${order}, id ${order}`;
    const found = await this.#snapshot.query<Content & { bytes: number }>(
      `SELECT id, ${micros("time")} AS timestamp, ${PLAIN_COLUMNS}, attributes, resource_id, bytes FROM (
         SELECT *, sum(bytes) OVER (${ordering} ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING) AS bytes_before FROM (
           SELECT *, octet_length(message) + octet_length(attributes) AS bytes FROM (
             SELECT id, timestamp AS time, ${PLAIN_COLUMNS}, attributes::text, resource_id
             FROM (${queries.map((query) => `(${query})`).join(" UNION ALL ")}) found ${ordering} LIMIT ${limit}
           ) first
         ) measured
       ) summed WHERE coalesce(bytes_before, 0) < ${LIMITS.pageBytes}`,
      parameters.values,
    );
    this.page.add(
      found.map(({ bytes, ...content }) => ({ timestamp: Number(content.timestamp), id: content.id, bytes, content })),
    );
  }
}

/**
 * Whether the skip indexes have ruled most parts out, as for an id. Few entries then match, and they are read at once.
 */
function isNarrow(candidates: readonly Candidate[]): boolean {
  return candidates.filter(({ parts }) => parts === ALL_PARTS).length < candidates.length / 2;
}

/** The entries that are still on the page once their resources are counted. */
async function entriesOf(snapshot: Snapshot, items: readonly Item[]): Promise<LogEntry[]> {
  const sized = items.map(({ bytes, content }) => ({ bytes, resourceId: content?.resource_id ?? null }));
  const resources = await resourcesOfPage(sized, (ids) => findResources(snapshot, ids));
  return mapInSlices(resources, (resource, index) => {
    const { resource_id: _, ...entry } = (items[index] as Item).content as Content;
    return {
      ...entry,
      timestamp: toIso(Number(entry.timestamp)),
      attributes: parseJson(entry.attributes) as LogEntry["attributes"],
      resource,
    };
  });
}

function findResources(snapshot: Snapshot, ids: string[]): Promise<StoredResource[]> {
  return snapshot.query(
    `SELECT id, attributes::text FROM (
       SELECT id, attributes, sum(octet_length(attributes::text))
         OVER (ORDER BY position ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
       FROM unnest($1::text[]::uuid[]) WITH ORDINALITY wanted (id, position) JOIN telemetry_resources USING (id)
     ) summed WHERE coalesce(bytes_before, 0) < ${LIMITS.pageBytes}`,
    [ids],
  );
}
