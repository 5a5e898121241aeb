// The stages and functions of the pipeline language, for error messages and autocompletion. The web page imports this
// file.

/** Each stage, with an example. */
export const STAGE_EXAMPLES = {
  stats: "stats count(), p95(duration_ms) by route every 5m",
  where: "where count>10",
  eval: "eval ratio = errors / count",
  extract: 'extract "after <ms> ms"',
  top: "top 10 route",
  sort: "sort -count",
  limit: "limit 20",
  fields: "fields time, service, message",
} as const;

/** The functions of `stats`, each with a description. */
export const STATS_FUNCTIONS = {
  count: "The number of entries, or of those that match a condition",
  count_distinct: "The number of distinct values of a field",
  sum: "The total",
  avg: "The mean",
  min: "The minimum",
  max: "The maximum",
  median: "The 50th percentile",
  rate: "Entries per second, or a field's sum per second",
} as const;

/** The functions of arithmetic. */
export const NUMBER_FUNCTIONS = [
  { name: "round", help: "Round to an integer, or to a number of decimals" },
  { name: "floor", help: "Round down" },
  { name: "ceil", help: "Round up" },
  { name: "abs", help: "The absolute value" },
] as const;

const QUOTED = /"(?:[^"\\]|\\.)*"?/gs;
const STAGE_START = new RegExp(
  String.raw`(?<=^|\s)\|(?=\s|$)|\|\s*(?:${Object.keys(STAGE_EXAMPLES).join("|")})(?=[\s(]|$)`,
  "i",
);

/** Blanks out the quoted text in a query, so that only syntax is left. Positions do not change. */
export function withoutQuotes(query: string): string {
  return query.replace(QUOTED, (quoted) => '"'.repeat(quoted.length));
}

/** Returns where a query's stages begin, if it seems to have any. A pipe inside a word, as in `a|b`, begins none. */
export function startOfStages(query: string): number | undefined {
  return STAGE_START.exec(withoutQuotes(query))?.index;
}

/** Appends stages to a query. In a plain filter a pipe is ordinary text, so any pipes are quoted first. */
export function withStages(query: string, stages: string): string {
  if (startOfStages(query) !== undefined) return `${query} | ${stages}`;
  const quotePipes = (word: string) =>
    word.startsWith('"') || !word.includes("|")
      ? word
      : word.replace(/^(-?(?:[\w@$./*-]*(?::|[!<>]?=|[<>]))?)(.*?)(\*?)$/s, '$1"$2"$3');
  return `${query.replace(/"(?:[^"\\]|\\.)*"|[^\s()"]+/gs, quotePipes)} | ${stages}`.trimStart();
}
