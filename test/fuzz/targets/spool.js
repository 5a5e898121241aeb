import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Backlog, encodeBlock, RunFolder } from "@logferry/telemetry/internal";
import { bytesOf } from "./checks.js";

const FILES = ["000000000000000.seg", "000000000000006.seg", "progress", "origin.json"];
const BETWEEN_FILES = " | ";
const ORIGIN = '{"producer_id":"p","session_id":"1b4e28ba-2fa1-41d2-883f-0016d3cca427"}';

const lineOf = (sequence) => `{"body":"record ${sequence}"}\n`;

/** An intact block of two records. */
export const block = (first) => encodeBlock(first, 2, lineOf(first) + lineOf(first + 1)).toString("latin1");

/** Takes all that a dead run left. Damage may lose records, but none may come changed, twice or under another number. */
function drain(folder) {
  const { segments, ...progress } = folder.load();
  const backlog = new Backlog(folder.readOrigin("p"), progress, segments);
  const ranges = [];
  let next = progress.settled;
  for (let range = backlog.take(3); range; range = backlog.take(3)) {
    const { first, count, lines } = range;
    assert(first === next && count > 0, "The ranges must follow one another.");
    next += count;
    if (lines.length > 0) {
      const written = Array.from({ length: count }, (_, index) => lineOf(first + index));
      assert.equal(Buffer.concat(lines).toString(), written.join(""));
    }
    ranges.push(lines.length > 0 ? "r".repeat(count) : "gap");
    backlog.settle(range);
  }
  return `${Boolean(backlog.origin)} ${ranges}`;
}

/** An input is the content of each of a run's files. */
export const spool = {
  seeds: [
    block(0) + block(2),
    [block(0) + block(2) + block(4), block(6) + block(8), "0123456789abcdef", ORIGIN].join(BETWEEN_FILES),
  ],
  words: [block(4), block(10), block(2).slice(0, 20)],
  run(input) {
    const path = mkdtempSync(join(tmpdir(), "logferry-fuzz-"));
    try {
      const contents = input.split(BETWEEN_FILES, FILES.length);
      for (const [index, content] of contents.entries()) writeFileSync(join(path, FILES[index]), bytesOf(content));
      return { outcome: drain(new RunFolder(path)) };
    } finally {
      rmSync(path, { recursive: true });
    }
  },
};
