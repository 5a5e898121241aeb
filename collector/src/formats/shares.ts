// How many of a log's lines it takes to show something about the log.

type Test<Line> = (line: Line) => unknown;

/** Whether more than one line passes a test, or the only line does. It suits a shape that a sentence seldom has. */
export function recurs<Line>(lines: readonly Line[], test: Test<Line>): boolean {
  return lines.length > 0 && lines.filter(test).length >= Math.min(lines.length, 2);
}

/** Whether at least half of the lines pass a test. */
export function most<Line>(lines: readonly Line[], test: Test<Line>): boolean {
  return lines.length > 0 && lines.filter(test).length >= lines.length / 2;
}

/** Whether there are several lines, and nine in ten pass a test. It suits a shape that a sentence often has. */
export function nearlyAll<Line>(lines: readonly Line[], test: Test<Line>): boolean {
  return lines.length > 1 && lines.filter(test).length >= lines.length * 0.9;
}
