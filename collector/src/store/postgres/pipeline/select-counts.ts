// Reads a pipeline's inputs from the value counts of blocks, if all that it needs is how often one field has each
// value.

import type { Parameters } from "../../../database/statement.js";
import type { Attribute, Condition } from "../../condition.js";
import type { Plan } from "../../pipeline/plan.js";
import { testsService } from "../blocks/possible-parts.js";
import type { ValueCounts } from "../blocks/skip-index.js";
import type { Candidate } from "../reading/candidates.js";

/** Adds up the counts of the one attribute by which a plan counts entries. */
export class CountedValues {
  readonly field: Attribute;
  readonly #input: string;
  readonly #countsMissing: boolean;
  readonly #totals = new Map<string | null, number>();

  private constructor(input: string, field: Attribute, countsMissing: boolean) {
    this.#input = input;
    this.field = field;
    this.#countsMissing = countsMissing;
  }

  /**
   * Undefined unless a plan's only input is an attribute's text, and it tests at most the service and whether that is
   * there.
   */
  static of({ inputs, selection }: Plan): CountedValues | undefined {
    const [[name, input] = [], ...others] = Object.entries(inputs);
    const field = input?.kind === "text" ? input.field : undefined;
    if (!name || others.length > 0 || typeof field !== "object" || field.of !== "attributes") return undefined;
    const demandsField = (test: Condition) =>
      test.kind === "exists" && test.attribute.of === field.of && test.attribute.path === field.path;
    const tests = selection.conditions.filter((condition) => !testsService(condition));
    return tests.every(demandsField) ? new CountedValues(name, field, tests.length === 0) : undefined;
  }

  /** Adds a block's counts if they describe the field completely, and returns whether it did. */
  add({ counts, entries }: Candidate): boolean {
    const { values, isPlain }: Partial<ValueCounts> = JSON.parse(counts ?? "{}");
    if (!values || !isPlain) return false;
    let missing = entries;
    for (const [value, count] of Object.entries(values)) {
      this.#count(value, count);
      missing -= count;
    }
    if (this.#countsMissing) this.#count(null, missing);
    return true;
  }

  /** SQL for the plan's input and `n`. */
  select(parameters: Parameters): string {
    const values = `${parameters.bind([...this.#totals.keys()])}::text[]`;
    const counts = parameters.list([...this.#totals.values()], "float8");
    return `SELECT value COLLATE "C" AS ${this.#input}, n FROM unnest(${values}, ${counts}) totals (value, n)`;
  }

  #count(value: string | null, count: number): void {
    this.#totals.set(value, (this.#totals.get(value) ?? 0) + count);
  }
}
