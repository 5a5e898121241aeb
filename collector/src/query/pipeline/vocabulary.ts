// The words of the pipeline language, as messages and the page's search box show them. The page imports this file.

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

/** The functions of `stats`, with what each gives. */
export const STATS_FUNCTIONS = {
  count: "The entries, or those that meet a condition",
  count_distinct: "The different values of a field",
  sum: "The total",
  avg: "The mean",
  min: "The least value",
  max: "The greatest value",
  median: "The 50th percentile",
  rate: "The entries a second, or a field's total a second",
} as const;

/** The functions of arithmetic. */
export const NUMBER_FUNCTIONS = [
  { name: "round", help: "To a whole number, or to some decimals" },
  { name: "floor", help: "The whole number below" },
  { name: "ceil", help: "The whole number above" },
  { name: "abs", help: "Without its sign" },
] as const;

const QUOTED = /"(?:[^"\\]|\\.)*"?/gs;
const STAGE_START = new RegExp(
  String.raw`(?<=^|\s)\|(?=\s|$)|\|\s*(?:${Object.keys(STAGE_EXAMPLES).join("|")})(?=[\s(]|$)`,
  "i",
);

/** A query with the inside of its quotes blanked out, so that what is left is the language's own. */
export function withoutQuotes(query: string): string {
  return query.replace(QUOTED, (quoted) => '"'.repeat(quoted.length));
}

/** Where the stages of a query begin, if it seems to have any. A bar inside a word, as in `a|b`, begins none. */
export function startOfStages(query: string): number | undefined {
  return STAGE_START.exec(withoutQuotes(query))?.index;
}

/** A search with more stages after it. If it was a plain filter, its bars were text, so they are quoted first. */
export function withStages(query: string, stages: string): string {
  if (startOfStages(query) !== undefined) return `${query} | ${stages}`;
  const quoteBars = (word: string) =>
    word.startsWith('"') || !word.includes("|")
      ? word
      : word.replace(/^(-?(?:[\w@$./*-]*(?::|[!<>]?=|[<>]))?)(.*?)(\*?)$/s, '$1"$2"$3');
  return `${query.replace(/"(?:[^"\\]|\\.)*"|[^\s()"]+/gs, quoteBars)} | ${stages}`.trimStart();
}
