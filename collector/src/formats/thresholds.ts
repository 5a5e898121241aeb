// The thresholds for format detection: how many of the sampled lines must pass a test.

type Test<Line> = (line: Line) => unknown;

/**
 * Whether more than one line passes a test, or the only line does. Use it for a pattern that sentences rarely match.
 */
export function recurs<Line>(lines: readonly Line[], test: Test<Line>): boolean {
  return lines.length > 0 && lines.filter(test).length >= Math.min(lines.length, 2);
}

/** Whether at least half of the lines pass a test. */
export function most<Line>(lines: readonly Line[], test: Test<Line>): boolean {
  return lines.length > 0 && lines.filter(test).length >= lines.length / 2;
}

/** Whether there are several lines, and 90% pass a test. Use it for a pattern that sentences often match. */
export function nearlyAll<Line>(lines: readonly Line[], test: Test<Line>): boolean {
  return lines.length > 1 && lines.filter(test).length >= lines.length * 0.9;
}
