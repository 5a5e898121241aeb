import { expect, test } from "vitest";
import { logferry } from "../support/collector.js";
import { parseLines, range } from "../support/files.js";
import { fileWith } from "../support/ship.js";

const lines = (numbers) => numbers.map((n) => `2024-03-15 10:30:45 INFO ${n}\n`).join("");

test("shows how the first lines would be read, with no collector", async () => {
  const { stdout } = await logferry([
    "ship",
    fileWith(lines(range(50))),
    "--dry-run",
    "--tz",
    "Europe/Berlin",
    "--format",
    "jsonl",
  ]);
  expect(parseLines(stdout)).toHaveLength(10);
  expect(parseLines(stdout)[0]).toMatchObject({
    line: 1,
    format: "plain",
    timestamp: "2024-03-15T09:30:45.000Z",
    service: "app",
  });
});

test("a dry run says what it is unsure of, and when it had to guess the encoding", async () => {
  const input = Buffer.from('INFO caf\xe9\n{"n":1}\n{"time":"soon","msg":"m"}\nwords\n', "latin1");
  const { stdout, stderr } = await logferry(["ship", "--dry-run"], { input });
  expect(stdout).toContain("café");
  expect(stderr).toMatch(
    /--encoding.*1 line was in no known format.*no message.*a time that could not be read.*no date/s,
  );
});

test("a dry run names each of several files, and goes on after one that it cannot read", async () => {
  const archive = fileWith(Buffer.from("PK\x03\x04\nINFO m\n"), "logs.zip");
  expect(await logferry(["ship", "--dry-run", archive, fileWith("INFO shown\n")])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("shown"),
    stderr: expect.stringMatching(/Cannot read \S+logs\.zip: .*app\.log:\n/s),
  });
});
