/**
 * Joins patterns into one that matches wherever any of them does, and possibly a little more. It has no named groups.
 */
export function anyOf(patterns: readonly string[]): string {
  const unnamed = patterns.map((pattern) => pattern.replace(/\(\?<\w+>/g, "(?:").replace(/\\k<\w+>/g, "."));
  return `(?:${unnamed.join("|")})`;
}

/** As {@link anyOf}, for regular expressions that start with `^` and have no flag but `s`. */
export function anyPattern(...patterns: RegExp[]): RegExp {
  return new RegExp(`^${anyOf(patterns.map(({ source }) => source.slice(1)))}`, "s");
}
