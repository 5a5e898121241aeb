// Guesses why a search found nothing. Each guess rewrites one term, and counts only if the new query finds something.

import type { LogEntry } from "@logferry/telemetry";
import type { Condition } from "../store/condition.js";
import type { LogReader, Selection } from "../store/reader.js";
import { HOUR } from "../time/micros.js";
import { Zone } from "../time/zone.js";
import { fieldValuesOf } from "./entry-fields.js";
import { type Filter, selectionOf } from "./filter.js";
import { isAnyField } from "./language/conditions.js";
import { fieldOf } from "./language/fields.js";
import { readLogic } from "./language/logic.js";
import { NO_STAGES } from "./language/parse.js";
import { QuerySyntaxError, Scanner } from "./language/scanner.js";
import { readTerm, type Term } from "./language/term.js";
import { quoted, writeValue } from "./language/write-term.js";
import { startOfStages } from "./pipeline/vocabulary.js";
import type { Hint } from "./schemas.js";

const MAX_TERMS = 4;
// No skip index helps to find text in attributes, so a guess scans only about this many of the newest entries.
const SCANNED_ENTRIES = 100_000;

/** A term that is not negated, and its position in the query. */
interface LocatedTerm {
  readonly kind: "term";
  readonly term: Term;
  readonly start: number;
  readonly end: number;
}

/** Another way to write a term. */
interface Guess {
  readonly written: string;
  readonly scans?: boolean;
  explain(found: LogEntry): string;
}

/** Returns hints for a filter that matched nothing, the likeliest first. */
export async function hintsFor(reader: LogReader, tenant: string, filter: Filter): Promise<Hint[]> {
  const { q = "" } = filter;
  const selection = selectionOf(tenant, filter);
  if (startOfStages(q) !== undefined) return [{ message: NO_STAGES, query: null }];
  const findOne = async (chosen: Selection) =>
    (await reader.findLogs({ ...chosen, order: "desc", limit: 1 })).entries[0];
  const scannedFrom = await startOfNewest(reader, selection);
  const hints: Hint[] = [];
  for (const { term, start, end } of termsOf(q).slice(0, MAX_TERMS)) {
    const before = hints.length;
    for (const { written, scans, explain } of guessesFor(term, q.slice(start, end))) {
      const query = q.slice(0, start) + written + q.slice(end);
      const guessed = tryParse(() => selectionOf(tenant, { ...filter, q: query }));
      const found = guessed && (await findOne({ ...guessed, from: scans ? scannedFrom : guessed.from }));
      if (!found) continue;
      hints.push({ message: explain(found), query });
      break;
    }
    const exists = existenceOf(term);
    if (hints.length > before || !exists || (await findOne({ ...selection, conditions: [exists] }))) continue;
    const advice = `To search for the text itself, quote it: ${quoted(q.slice(start, end))}.`;
    hints.push({
      message: `${term.field.text} was read as a field, which no entry in the range has. ${advice}`,
      query: null,
    });
  }
  return hints;
}

function guessesFor(term: Term, written: string): Guess[] {
  const { field, value, isWord, operator } = term;
  const inField = (found: LogEntry, test: (text: string) => boolean) =>
    fieldValuesOf(found).find((each) => test(String(each.value)))?.field ?? "another field";
  const asValue: Guess = {
    written: `*=${writeValue(value.text)}`,
    scans: value.text.length < 8,
    explain: (found) => `${quoted(value.text)} is the value of ${inField(found, (text) => text === value.text)}.`,
  };
  if (isAnyField(term) || operator.endsWith("~") || operator === "!=") return [];
  if (!isWord) {
    const asText = {
      written: quoted(written),
      explain: () => `${written} was read as a test of the field ${field.text}. In quotes it is text.`,
    };
    return /^[:=]$/.test(operator) && !value.starred ? [asText, asValue] : [asText];
  }
  const containsWord = (text: string) => text.toLowerCase().includes(value.text.toLowerCase());
  const asPart: Guess = {
    written: `*:${writeValue(value.text)}`,
    scans: true,
    explain: (found) =>
      `${quoted(value.text)} is in no message, but the attribute ${inField(found, containsWord)} has it.`,
  };
  const words = value.quoted ? [] : value.text.split("|").filter(Boolean);
  const asAlternatives = {
    written: `(${words.map(quoted).join(" OR ")})`,
    explain: () => "A bar is text. For either of two words, use OR.",
  };
  return words.length > 1 ? [asAlternatives, asPart] : [asPart, asValue];
}

function existenceOf({ field, isWord }: Term): Condition | undefined {
  const attribute = fieldOf(field.text);
  return isWord || typeof attribute === "string" || /^(?:\*|timestamp)$/i.test(field.text)
    ? undefined
    : { kind: "exists", attribute };
}

function termsOf(query: string): LocatedTerm[] {
  const scanner = new Scanner(query, false);
  if (scanner.isAtEnd) return [];
  const read = (): LocatedTerm => {
    const start = scanner.at;
    return { kind: "term", start, term: readTerm(scanner), end: scanner.at };
  };
  const collect = (logic: ReturnType<typeof readLogic<LocatedTerm>>): LocatedTerm[] => {
    if ("conditions" in logic) return logic.conditions.flatMap(collect);
    return logic.kind === "term" ? [logic] : [];
  };
  return collect(readLogic(scanner, { read }));
}

/** Returns undefined if the query is invalid, since rewriting can take it over a limit. */
function tryParse(parse: () => Selection): Selection | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof QuerySyntaxError) return undefined;
    throw error;
  }
}

/** Estimates the time after which the range has `SCANNED_ENTRIES` entries. */
async function startOfNewest(reader: LogReader, selection: Selection): Promise<number> {
  const { entries } = await reader.countLogs({
    ...selection,
    conditions: [],
    granularity: "hour",
    zone: Zone.utc,
    groupBy: [],
  });
  let count = 0;
  for (const { period_start, log_count } of entries.toReversed()) {
    const start = Date.parse(period_start) * 1000;
    const end = Math.min(start + HOUR, selection.to);
    // Assume that the entries of an hour are spread evenly over it.
    if (count + log_count > SCANNED_ENTRIES)
      return Math.max(Math.floor(end - ((end - start) * (SCANNED_ENTRIES - count)) / log_count), selection.from);
    count += log_count;
  }
  return selection.from;
}
