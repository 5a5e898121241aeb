// Joins the coverage of the unit tests with that of the built packages, and reports it.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** For each file of an LCOV report, how often each of its lines ran. */
function readLcov(path) {
  const records = readFileSync(path, "utf8").matchAll(/^SF:(.+?)$(.*?)^end_of_record/gms);
  const countsOf = (record) => Array.from(record.matchAll(/^DA:(\d+),(\d+)/gm), ([, line, count]) => [+line, +count]);
  return new Map(Array.from(records, ([, file, record]) => [file, new Map(countsOf(record))]));
}

/** Lines such as 3, 4, 5 and 9 as `3-5, 9`. */
function asRanges(lines) {
  const starts = lines.filter((line) => !lines.includes(line - 1));
  const ends = lines.filter((line) => !lines.includes(line + 1));
  return starts.map((start, index) => (start === ends[index] ? start : `${start}-${ends[index]}`)).join(", ");
}

function summaryLine(name, files) {
  const counts = files.flatMap(({ lines }) => lines.map(({ count }) => count));
  const share = counts.filter((count) => count > 0).length / counts.length;
  return `${(share * 100).toFixed(1).padStart(6)}% of ${String(counts.length).padStart(5)} lines  ${name}`;
}

/** Prints the share of lines that ran in each folder, and writes `lcov.info` and `uncovered.txt`. */
export function writeReport(folder) {
  const built = readLcov(join(folder, "built/lcov.info"));
  // Vitest lists the lines on which a statement starts, in every source file. c8 would count comments and types too.
  const files = Array.from(readLcov(join(folder, "unit/lcov.info")), ([file, counts]) => ({
    file,
    lines: Array.from(counts, ([line, count]) => ({ line, count: count + (built.get(file)?.get(line) ?? 0) })),
  })).filter(({ lines }) => lines.length > 0);

  const lcov = files.flatMap(({ file, lines }) => [
    `SF:${file}`,
    ...lines.map(({ line, count }) => `DA:${line},${count}`),
    "end_of_record",
  ]);
  writeFileSync(join(folder, "lcov.info"), `${lcov.join("\n")}\n`);

  const uncovered = files.flatMap(({ file, lines }) => {
    const missed = lines.filter(({ count }) => count === 0).map(({ line }) => line);
    return missed.length > 0 ? `${file}: ${asRanges(missed)}` : [];
  });
  writeFileSync(join(folder, "uncovered.txt"), `${uncovered.join("\n")}\n`);

  const folderOf = ({ file }) => /^\w+\/src(\/[^/]+(?=\/))?/.exec(file)[0];
  for (const name of new Set(files.map(folderOf))) {
    const own = files.filter((each) => folderOf(each) === name);
    console.log(summaryLine(name, own));
  }
  console.log(summaryLine("all", files));
  console.log("coverage/uncovered.txt lists the lines that did not run, and coverage/lcov.info is for editors.");
}
