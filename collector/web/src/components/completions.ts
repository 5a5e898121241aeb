// Autocompletion for the search box.
import { SEVERITIES } from "@logferry/logging/portable";
import { useEffect, useState } from "preact/hooks";
import { writeName, writeValue } from "../../../src/query/language/write-term.js";
import {
  NUMBER_FUNCTIONS,
  STAGE_EXAMPLES,
  STATS_FUNCTIONS,
  withoutQuotes,
} from "../../../src/query/pipeline/vocabulary.js";
import { useApi } from "../api.js";
import { textOf } from "../format.js";
import type { UrlState } from "../url.js";

const MAX_SHOWN = 10;
const DEBOUNCE_MS = 120;
const VALUE = /([\p{L}_@$][\p{L}\p{N}_@$./-]*)(?::|!?=|[<>]=?)([^\s()"|]*)$/u;
const WORD = /[\p{L}\p{N}_@$.]*$/u;

/** Something that can replace the word before the cursor. */
export interface Completion {
  readonly label: string;
  readonly detail: string;
  readonly text: string;
}

/** The word before the cursor, and what the grammar expects there. */
type CursorContext = { readonly word: string } & (
  | { readonly kind: "stage" | "function" | "clause" | "step" | "test" | "name" | "operand" }
  | { readonly kind: "value"; readonly field: string }
);

const completion = (label: string, detail: string, text = `${label} `): Completion => ({ label, detail, text });
const callOf = (name: string, help: string) =>
  completion(`${name}()`, help, name === "count" || name === "rate" ? `${name}()` : `${name}(`);

const FIXED = {
  stage: Object.entries(STAGE_EXAMPLES).map(([name, example]) => completion(name, example)),
  function: [
    ...Object.entries(STATS_FUNCTIONS).map(([name, help]) => callOf(name, help)),
    ...[95, 99, 90].map((percent) => callOf(`p${percent}`, `The ${percent}th percentile`)),
  ],
  clause: [
    completion("by", "Group by fields"),
    completion("every", "Group by time"),
    completion("as", "Name the column"),
    completion("if", "Only some entries", "if ("),
  ],
  step: ["auto", "1m", "5m", "1h", "1d"].map((step) => completion(step, "")),
};
const OTHER_COLUMNS = ["message", "timestamp", "trace_id", "span_id", "session_id"].map((name) => ({
  name,
  example: "",
}));

function contextOf(before: string, allowsStages: boolean): CursorContext | undefined {
  const isInQuotes = (before.replace(/\\./g, "").match(/"/g) ?? []).length % 2 === 1;
  if (isInQuotes) return undefined;
  const plain = withoutQuotes(before);
  const stageText = allowsStages ? /\|\s*([^|]*)$/.exec(plain)?.[1] : undefined;
  const word = WORD.exec(plain)?.[0] ?? "";
  if (stageText !== undefined && /^\w*$/.test(stageText)) return { kind: "stage", word };
  const stage = stageText?.split(/\s/)[0]?.toLowerCase();
  const [, field, value = ""] = (stage !== "eval" && VALUE.exec(plain)) || [];
  if (field) return { kind: "value", field, word: value };
  if (stage === undefined || stage === "where") return word === "" && plain !== "" ? undefined : { kind: "test", word };
  if (stage === "eval") return { kind: "operand", word };
  if (stage !== "stats") return stage === "limit" ? undefined : { kind: "name", word };

  const start = stageText?.slice(0, stageText.length - word.length) ?? "";
  if (/\bevery\s+$/i.test(start)) return { kind: "step", word };
  if (/\bas\s+$/i.test(start)) return undefined;
  if (start.split("(").length > start.split(")").length || /\bby\s(?:.*,)?\s*$/i.test(start))
    return { kind: "name", word };
  return { kind: /^stats\s+$|[,*/+-]\s*$/i.test(start) ? "function" : "clause", word };
}

/** The completions for the text before the cursor, and how many characters each replaces. `scope` has the range. */
export function useCompletions(
  before: string | undefined,
  scope: UrlState,
  allowsStages: boolean,
): { completions: Completion[]; replaced: number } {
  const context = before === undefined ? undefined : contextOf(before, allowsStages);
  const { fields = [] } = useApi(before === undefined ? undefined : "GET /fields", scope).data ?? {};
  const values = useValues(context, scope);
  if (!context) return { completions: [], replaced: 0 };

  const names = [...fields, ...OTHER_COLUMNS];
  const candidates = (): Completion[] => {
    if (context.kind === "value") return values.map((value) => completion(value, "", `${writeValue(value)} `));
    if (context.kind === "test")
      return [
        ...columnsNamedIn(before),
        ...names.map(({ name, example }) => completion(name, example, `${writeName(name)}:`)),
      ];
    if (context.kind !== "name" && context.kind !== "operand") return FIXED[context.kind];
    const functions = context.kind === "operand" ? NUMBER_FUNCTIONS.map(({ name, help }) => callOf(name, help)) : [];
    return [
      ...columnsNamedIn(before),
      ...names.map(({ name, example }) => completion(name, example, writeName(name))),
      ...functions,
    ];
  };
  const word = context.word.toLowerCase();
  const all = candidates().filter(({ text }) => text.trim() !== context.word);
  const starting = all.filter(({ label }) => label.toLowerCase().startsWith(word));
  const containing = word.length > 1 ? all.filter(({ label }) => label.toLowerCase().indexOf(word) > 0) : [];
  return { completions: [...starting, ...containing].slice(0, MAX_SHOWN), replaced: context.word.length };
}

/** Returns the columns that earlier stages have created. */
function columnsNamedIn(before = ""): Completion[] {
  const stages = before.slice(0, Math.max(withoutQuotes(before).lastIndexOf("|"), 0));
  const made = stages.matchAll(/\bas (\w+)|<(\w+)>|\beval (\w+)|\b(count|rate)\(\)(?! as)|\b(\w+)\(([\w.]+)\)(?! as)/g);
  const names = Array.from(made, (match) => match.slice(1).filter(Boolean).join("_"));
  return [...new Set(names)].map((name) => completion(name, "A column", name));
}

/** Fetches a field's most frequent values that start with the typed word, from the newest entries. */
function useValues(context: CursorContext | undefined, scope: UrlState): string[] {
  const field =
    context?.kind === "value" && !/^(level|time|timestamp|message)$/.test(context.field) ? context.field : undefined;
  const wanted =
    field && `${field}:${context?.word ? writeValue(context.word) : ""}* | limit 1000 | top ${MAX_SHOWN} ${field}`;
  const [q, setQ] = useState<string>();
  useEffect(() => {
    const timer = setTimeout(() => setQ(wanted), DEBOUNCE_MS);
    return () => clearTimeout(timer);
  }, [wanted]);
  const { data } = useApi(q ? "GET /query" : undefined, { ...scope, q });
  if (context?.kind === "value" && context.field === "level") return [...SEVERITIES];
  return field && data?.columns[0] === field ? data.rows.map((row) => textOf(row[field])) : [];
}
