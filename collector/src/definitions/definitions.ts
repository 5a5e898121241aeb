import { CollectorError } from "@logferry/telemetry";
import { audit } from "../access/audit.js";
import { type Caller, demand, demandEditor } from "../access/caller.js";
import type { Bus } from "../cluster/bus.js";
import type { Control } from "../database/control.js";
import { LIMITS } from "../limits/limits.js";
import { listOf, object, optional, readParameters } from "../parameters/parameters.js";
import { excerpt } from "../values/json.js";
import type { Section } from "./section.js";

/** The operations that give what a tenant has defined as one document, and apply such a document. */
export class Definitions {
  readonly #control: Control;
  readonly #bus: Bus;
  readonly #sections: Readonly<Record<string, Section>>;

  /** The sections are applied in their order. */
  constructor(control: Control, sections: Readonly<Record<string, Section>>, bus: Bus) {
    this.#bus = bus;
    this.#control = control;
    this.#sections = sections;
  }

  async export(caller: Caller): Promise<Record<string, readonly object[] | undefined>> {
    demand(caller, "read");
    const document: Record<string, readonly object[] | undefined> = {};
    for (const [name, section] of Object.entries(this.#sections)) document[name] = await section.export(caller);
    return document;
  }

  /** Adds or replaces all that a document has, or else nothing. What it does not name stays. */
  async apply(caller: Caller, input: unknown): Promise<{ applied: Record<string, number> }> {
    demandEditor(caller);
    const lists = Object.keys(this.#sections).map((name) => [name, optional(listOf(object, LIMITS.saved))] as const);
    const document = readParameters(Object.fromEntries(lists), input);
    const applied: Record<string, number> = {};
    await this.#control.transact(async (statements) => {
      for (const [name, section] of Object.entries(this.#sections)) {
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
}

function placed(error: unknown, place: string): unknown {
  if (!(error instanceof CollectorError)) return error;
  return new CollectorError(error.code, `${place}: ${error.message} Nothing was applied.`);
}
