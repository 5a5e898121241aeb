/**
 * A pattern that matches wherever any of some patterns does, and perhaps in a few more places. It has no named group.
 */
export function anyOf(patterns: readonly string[]): string {
  const unnamed = patterns.map((pattern) => pattern.replace(/\(\?<\w+>/g, "(?:").replace(/\\k<\w+>/g, "."));
  return `(?:${unnamed.join("|")})`;
}

/** The same of regular expressions that start with `^` and have no flag but `s`. */
export function anyPattern(...patterns: RegExp[]): RegExp {
  return new RegExp(`^${anyOf(patterns.map(({ source }) => source.slice(1)))}`, "s");
}
