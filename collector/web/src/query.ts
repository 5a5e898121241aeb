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

/** A query's test for a field's value. */
export function termOf(field: string, value: unknown): string {
  return writeTerm(field, textOf(value));
}

/** A query whose filter must also meet a term. */
export function narrowed(query: string | undefined, term: string): string {
  const filter = filterOf(query);
  const stages = isPipeline(query) ? ` ${query?.slice(startOfStages(query))}` : "";
  if (/\bOR\b/.test(filter)) return `(${filter}) ${term}${stages}`;
  return (` ${filter} `.includes(` ${term} `) ? filter : `${filter} ${term}`).trim() + stages;
}

/** Gives a pattern for what a query looks for in a field, if it looks for anything there. */
export type Sought = (field: string) => RegExp | undefined;

/** What a query looks for. */
export function soughtBy(query = ""): Sought {
  const sought: { field: string; source: string }[] = [];
  const terms = filterOf(query).match(TERM) ?? [];
  for (const [index, term] of terms.entries()) {
    if (/^-|^(OR|AND|NOT)$/.test(term) || terms[index - 1] === "NOT") continue;
    const [, field = "", operator = ":", value = term] = TEST.exec(term) ?? [];
    const source = operator === "~" ? safePattern(value.slice(1, -1)) : escaped(unquoted(value.replace(/\*$/, "")));
    if (source && /^[:=~]$/.test(operator)) sought.push({ field: unquoted(field) || "message", source });
  }
  return (name) => {
    const sources = sought.filter(({ field }) => field === name || field === "*").map(({ source }) => source);
    return sources.length > 0 ? new RegExp(sources.join("|"), "gi") : undefined;
  };
}

function unquoted(text: string): string {
  return text.startsWith('"') ? text.slice(1, -1).replace(/\\(["\\])/g, "$1") : text;
}

function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** A browser's engine backtracks, so it gets only a pattern that cannot take long on a line. */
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
