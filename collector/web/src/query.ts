// Reads and changes the text of a query.
import { writeTerm } from "../../src/query/language/write-term.js";
import { startOfStages } from "../../src/query/pipeline/vocabulary.js";
import { textOf } from "./format.js";

const TERM = /(?:[^\s()"]|"(?:[^"\\]|\\.)*")+/g;
const TEST = /^("[^"]*"|[\p{L}_@$][\p{L}\p{N}_@$./-]*|\*|(?=~"))(!=|[<>]=?|=|:(?!\/\/)|!?~(?="))(.+)$/su;

/** Whether a query has stages. */
export function isPipeline(query = ""): boolean {
  return startOfStages(query) !== undefined;
}

/** A query without its stages. */
export function filterOf(query = ""): string {
  return query.slice(0, startOfStages(query)).trim();
}

/** Returns a query term that matches a field's value. */
export function termOf(field: string, value: unknown): string {
  return writeTerm(field, textOf(value));
}

/** Adds a term to a query's filter. */
export function narrowed(query: string | undefined, term: string): string {
  const filter = filterOf(query);
  const stages = isPipeline(query) ? ` ${query?.slice(startOfStages(query))}` : "";
  if (/\bOR\b/.test(filter)) return `(${filter}) ${term}${stages}`;
  return (` ${filter} `.includes(` ${term} `) ? filter : `${filter} ${term}`).trim() + stages;
}

/** Returns the pattern to highlight in a field, or undefined if the query does not search that field. */
export type Highlighter = (field: string) => RegExp | undefined;

/** Returns a highlighter for the text that a query searches for. */
export function highlighterFor(query = ""): Highlighter {
  const searched: { field: string; source: string }[] = [];
  const terms = filterOf(query).match(TERM) ?? [];
  for (const [index, term] of terms.entries()) {
    if (/^-|^(OR|AND|NOT)$/.test(term) || terms[index - 1] === "NOT") continue;
    const [, field = "", operator = ":", value = term] = TEST.exec(term) ?? [];
    const source = operator === "~" ? safePattern(value.slice(1, -1)) : escaped(unquoted(value.replace(/\*$/, "")));
    if (source && /^[:=~]$/.test(operator)) searched.push({ field: unquoted(field) || "message", source });
  }
  return (name) => {
    const sources = searched.filter(({ field }) => field === name || field === "*").map(({ source }) => source);
    return sources.length > 0 ? new RegExp(sources.join("|"), "gi") : undefined;
  };
}

function unquoted(text: string): string {
  return text.startsWith('"') ? text.slice(1, -1).replace(/\\(["\\])/g, "$1") : text;
}

function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** A browser's regular expression engine backtracks, so this drops any pattern that could be slow. */
function safePattern(pattern: string): string | undefined {
  const source = pattern.replace(/^\(\?i\)/, "");
  const signs = source.replace(/\\./g, "");
  if (/\)[*+{]|\(\?/.test(signs) || (signs.match(/[*+{]/g) ?? []).length > 2 || (signs.match(/[?|]/g) ?? []).length > 6)
    return undefined;
  try {
    return new RegExp(source).source;
  } catch {
    return undefined;
  }
}
