import { CollectorError } from "@logferry/telemetry";
import { audit } from "../access/audit.js";
import type { Caller } from "../access/caller.js";
import type { Bus } from "../cluster/bus.js";
import type { Control } from "../database/control.js";
import { LIMITS } from "../limits/limits.js";
import { listOf, object, optional, type ValuesOf } from "../parameters/parameters.js";
import { excerpt } from "../values/json.js";
import type { Section } from "./section.js";

const list = (description: string) => optional(listOf(object, LIMITS.saved), description);

/** The sections of a definitions document. Each section validates its own items. */
export const DEFINITIONS = {
  searches: list("Saved searches."),
  dashboards: list("Dashboards."),
  receivers: list("Receivers. Applying them needs the admin scope."),
  alerts: list("Alerts."),
};

type SectionName = keyof typeof DEFINITIONS;

/** For each member of a document, the section that exports and applies it. */
type Sections<Document> = { readonly [Name in keyof Document]-?: Section<Document[Name]> };

/** The operations that export a tenant's definitions as one document, and apply such a document. */
export class Definitions<Document extends Partial<Record<SectionName, unknown>>> {
  readonly #control: Control;
  readonly #bus: Bus;
  readonly #sections: Sections<Document>;

  /** The sections are applied in their order. */
  constructor(control: Control, sections: Sections<Document>, bus: Bus) {
    this.#bus = bus;
    this.#control = control;
    this.#sections = sections;
  }

  async export(caller: Caller): Promise<Document> {
    const document: Record<string, unknown> = {};
    for (const [name, section] of this.#inOrder()) document[name] = await section.export(caller);
    return document as Document;
  }

  /** Adds or replaces a document's items in one transaction. Items that it does not name are left alone. */
  async apply(caller: Caller, document: ValuesOf<typeof DEFINITIONS>): Promise<{ applied: Record<string, number> }> {
    const applied: Record<string, number> = {};
    await this.#control.transact(async (statements) => {
      for (const [name, section] of this.#inOrder()) {
        const items = document[name] ?? [];
        if (items.length === 0) continue;
        for (const item of items) {
          try {
            await section.apply(statements, caller, item);
          } catch (error) {
            throw withLocation(error, `In ${name}, ${excerpt(item.name)}`);
          }
        }
        applied[name] = items.length;
      }
    });
    audit(caller, "Definitions were applied.", applied);
    await this.#bus.publish("definitions", {});
    return { applied };
  }

  #inOrder() {
    return Object.entries(this.#sections) as [SectionName, Section][];
  }
}

function withLocation(error: unknown, location: string): unknown {
  if (!(error instanceof CollectorError)) return error;
  return new CollectorError(error.code, `${location}: ${error.message} Nothing was applied.`);
}
