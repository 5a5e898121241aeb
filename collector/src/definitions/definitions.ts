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

/** The members of a document of definitions. Each section checks its own items. */
export const DEFINITIONS = {
  searches: list("Saved searches."),
  dashboards: list("Dashboards."),
  receivers: list("Receivers. Applying them needs the admin scope."),
  alerts: list("Alerts."),
};

type SectionName = keyof typeof DEFINITIONS;

/** For each member of a document, the section that exports and applies it. */
type Sections<Document> = { readonly [Name in keyof Document]-?: Section<Document[Name]> };

/** The operations that give what a tenant has defined as one document, and apply such a document. */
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

  /** Adds or replaces all that a document has, or else nothing. What it does not name stays. */
  async apply(caller: Caller, document: ValuesOf<typeof DEFINITIONS>): Promise<{ applied: Record<string, number> }> {
    const applied: Record<string, number> = {};
    await this.#control.transact(async (statements) => {
      for (const [name, section] of this.#inOrder()) {
        const things = document[name] ?? [];
        if (things.length === 0) continue;
        for (const thing of things) {
          await section.apply(statements, caller, thing).catch((error) => {
            throw placed(error, `In ${name}, ${excerpt(thing.name)}`);
          });
        }
        applied[name] = things.length;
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

function placed(error: unknown, place: string): unknown {
  if (!(error instanceof CollectorError)) return error;
  return new CollectorError(error.code, `${place}: ${error.message} Nothing was applied.`);
}
