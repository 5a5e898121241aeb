import { CollectorError } from "@logferry/telemetry";
import { AUDIT_CHANNEL, audit } from "../access/audit.js";
import type { Caller } from "../access/caller.js";
import type { Bus } from "../cluster/bus.js";
import { moment } from "../parameters/moment.js";
import { flag, optional, required, type ValuesOf } from "../parameters/parameters.js";
import { FILTER, selectionOf } from "../query/filter.js";
import type { ReadQueue } from "../query/read-queue.js";
import { type Condition, fieldsOf } from "../store/condition.js";
import type { Selection } from "../store/reader.js";
import type { Workspace } from "../store/removal.js";
import type { Store } from "../store/store.js";
import { toIso } from "../time/micros.js";
import { previewRemoval } from "./preview.js";
import type { DeletionResult } from "./schemas.js";

type StoreRoles = Pick<Store, "reader" | "removal">;

/** The parameters that choose what is deleted. */
export const DELETION_FILTER = {
  ...FILTER,
  from: required(moment, "The start, inclusive: ISO 8601, or an age such as 30d."),
};

/** The parameters of a deletion. */
export const DELETION = {
  ...DELETION_FILTER,
  all: optional(flag, "Allows a deletion with no filter, of every entry in the range."),
  confirm: optional(flag, "Performs the deletion. Without it, the response has only the count and a sample."),
};

// An admin must not be able to remove the record of what they did.
const NOT_AUDIT: Condition = {
  kind: "not",
  condition: {
    kind: "and",
    conditions: [
      { kind: "oneOf", column: "source", values: ["server"] },
      { kind: "oneOf", column: "component", values: [AUDIT_CHANNEL] },
    ],
  },
};

/** The operation that deletes entries, as if they had never been stored. */
export class Deletion {
  readonly #store: StoreRoles;
  readonly #workspace: Workspace;
  readonly #queue: ReadQueue;
  readonly #bus: Bus;

  constructor(store: StoreRoles, workspace: Workspace, queue: ReadQueue, bus: Bus) {
    this.#store = store;
    this.#workspace = workspace;
    this.#queue = queue;
    this.#bus = bus;
  }

  async run(caller: Caller, input: ValuesOf<typeof DELETION>): Promise<DeletionResult> {
    const tenant = this.#queue.admitRead(caller);
    const { all, confirm, ...filter } = input;
    const asked = selectionOf(tenant, filter);
    // A query that is empty by mistake, such as an unset variable, must not delete everything.
    if (asked.conditions.length === 0 && !all) {
      const advice = 'Give a query, or say "all" (--all) to delete every entry in the range.';
      throw new CollectorError("invalid", `The deletion has no filter. ${advice}`);
    }
    const selection = { ...asked, conditions: [...asked.conditions, NOT_AUDIT] };
    const range = { from: toIso(selection.from), to: toIso(selection.to) };
    if (!confirm) {
      const preview = await this.#queue.run(false, () => previewRemoval(this.#store.reader, [selection]));
      return { deleted: false, ...range, ...preview };
    }
    const count = await this.#delete(caller, selection, { ...range, filtered_by: columnsTested(asked) });
    return { deleted: true, ...range, count, sample: [] };
  }

  async #delete(caller: Caller, selection: Selection, details: Record<string, unknown>): Promise<number> {
    // Audited first, so that a deletion that a crash interrupts is on record too.
    audit(caller, "A deletion began.", details);
    try {
      const entries = await this.#store.removal.deleteLogs(selection, this.#workspace);
      audit(caller, "Entries were deleted.", { ...details, entries });
      return entries;
    } finally {
      await this.#bus.publish("deleted", { tenant: selection.tenant });
    }
  }
}

/** The query is often the secret itself, so the audit log gets none of its text, not even an attribute's name. */
function columnsTested({ conditions }: Selection): string[] {
  const fields = conditions.flatMap(fieldsOf);
  return [...new Set(fields.map((field) => (typeof field === "string" ? field : field.of)))];
}
