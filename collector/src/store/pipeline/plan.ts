// A pipeline as a store runs it. The store makes a table of the selected entries, with a column for each input, and
// each step makes a new table of the one before. A value is text, a float or null. A time is a float of milliseconds.
// The names of columns are made up by the planner, and are never a user's text.
import type { Micros } from "../../time/micros.js";
import { type Attribute, type Condition, type Field, fieldsOf, type Logic, type Ordering } from "../condition.js";
import type { Selection } from "../reader.js";

/** What a pipeline can run over. */
export const SIGNALS = ["logs", "spans"] as const;

/** What a pipeline runs over. */
export type Signal = (typeof SIGNALS)[number];

/** Something that the steps need to know of each entry. */
export type Input =
  /** Of a string, a number or a boolean. A number has no zeros at the end of its fraction. */
  | { readonly kind: "text"; readonly field: Field }
  /** Of a number, or of a string that spells one. */
  | { readonly kind: "number"; readonly field: Attribute }
  | { readonly kind: "json"; readonly field: Attribute }
  /** Whether a condition holds. Only a test of the kind `flag` can use it. */
  | { readonly kind: "flag"; readonly condition: Condition }
  /** How many of the starts are at or before its time. They are in order, and are whole milliseconds. */
  | { readonly kind: "bucket"; readonly starts: readonly Micros[] }
  | { readonly kind: "time" }
  /** Only for putting entries in order. Without it, a store may give one row for many entries. */
  | { readonly kind: "id" };

/** A value for each row. It is null if any of its operands is. */
export type Expression =
  | { readonly kind: "column"; readonly name: string }
  | { readonly kind: "number"; readonly value: number }
  /** A division by zero is null. */
  | { readonly kind: "arithmetic"; readonly operator: Operator; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "abs" | "floor" | "ceil"; readonly operand: Expression }
  /** The number that some text spells. */
  | { readonly kind: "numberIn"; readonly operand: Expression }
  /** The text on one side of the first occurrence of `mark`, if there is one. */
  | { readonly kind: "before" | "after"; readonly operand: Expression; readonly mark: string }
  /** The item at a position, from 1. */
  | { readonly kind: "item"; readonly operand: Expression; readonly items: readonly number[] }
  /** The index of some text in a list. */
  | { readonly kind: "indexIn"; readonly operand: Expression; readonly list: readonly string[] }
  /** Null where the test does not hold. */
  | { readonly kind: "when"; readonly operand: Expression; readonly test: Test };

/** An arithmetic operator. */
export type Operator = "+" | "-" | "*" | "/";

/** A test of a row. One on null is false. */
export type Test = Logic<
  | { readonly kind: "flag"; readonly operand: Expression }
  | { readonly kind: "exists"; readonly operand: Expression }
  | {
      readonly kind: "numbers";
      readonly operator: Ordering | "=";
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: "text"; readonly operator: TextOperator; readonly operand: Expression; readonly text: string }
>;

/** The ways to test text. Each means what the condition of that kind does. */
export type TextOperator = Ordering | "=" | "prefix" | "contains" | "matches";

/** An aggregate for each group, over the rows whose operand is not null. */
export type Measure =
  | { readonly kind: "count" | "distinct" | "sum" | "min" | "max"; readonly operand: Expression }
  /** The nearest-rank percentile, given in millionths. */
  | { readonly kind: "percentile"; readonly operand: Expression; readonly millionths: number };

/** Null comes last in either direction, and text goes by code point. */
export interface SortKey {
  readonly value: Expression;
  readonly descending: boolean;
}

/** Values by the names of the columns that they become. */
export type Named<Thing> = Readonly<Record<string, Thing>>;

/** One change to the table. */
export type Step =
  | { readonly kind: "filter"; readonly test: Test }
  | { readonly kind: "compute"; readonly columns: Named<Expression> }
  /** Leaves only these columns. With no keys there is one group, even of no rows. */
  | { readonly kind: "group"; readonly keys: Named<Expression>; readonly measures: Named<Measure> }
  | { readonly kind: "first"; readonly order: readonly SortKey[]; readonly limit: number };

/** A pipeline that is ready for a store. */
export interface Plan {
  readonly signal: Signal;
  readonly selection: Selection;
  readonly inputs: Named<Input>;
  readonly steps: readonly Step[];
  readonly outputs: readonly { readonly value: Expression; readonly isText: boolean }[];
  readonly order: readonly SortKey[];
  readonly limit: number;
}

/**
 * A row of the result: its outputs as `o0`, `o1` and so on, and the size of its text with that of the rows before it.
 */
export type PlanRow = Readonly<Record<string, string | number | null>> & { readonly bytes: number };

/** Whether the steps need a row for each entry. If not, a row may stand for many. */
export function needsEachEntry({ inputs }: Plan): boolean {
  return Object.values(inputs).some(({ kind }) => kind === "id");
}

/** The fields of an entry that an input is made from. */
export function fieldsOfInput(input: Input): ReturnType<typeof fieldsOf> {
  if ("field" in input) return [input.field];
  if (input.kind === "flag") return fieldsOf(input.condition);
  return [input.kind === "id" ? "id" : "timestamp"];
}
