import fc from "fast-check";
import { expect, test } from "vitest";
import { read } from "../../../../../test/support/ship.js";
import { levelOfWord } from "../../level-words.js";

const TIMES = [
  "2024-03-15T10:30:45.123Z",
  "2024-03-15 10:30:45,123",
  "[2024/03/15 10:30:45]",
  "Mar 15 10:30:45",
  "2024-03-15T11:30:45+01:00",
];

const SENTENCES = [
  ["Alert rules reloaded", "Error rate is back to normal", "config loaded"],
  ["Info page loaded", "Debug mode is on", "Warning lights checked"],
  ["Info desk closed", "Error pages built", "Notice board cleared", "Debug flags reset", "Trace ids renewed"],
  ["info sheet printed", "error pages built", "config saved"],
  ["Upload failed: disk is full", "Upload failed: disk is full"],
  ["Connected to: cache-1", "Listening on: 3000"],
  ["import started: 7 books", "import finished: 7 books"],
  ["EC2 check: late", "Waiting for: h1"],
  ["HTTP server listening", "LOG rotation done", "Success - all sent"],
  ["Got ERROR from upstream", "404 ERROR page served", "the error was handled"],
  ["Processing items[3]: done", "Warn the others"],
  ["Got ERROR from one", "Got ERROR from two"],
  ["2000 rows were read", "2048 bytes were sent"],
  ["user:42 signed in", "done"],
];

test.each(SENTENCES)("keeps a sentence such as '%s' whole, after any time", (...sentences) => {
  for (const time of TIMES) {
    const records = read(sentences.map((sentence) => `${time} ${sentence}`).join("\n"));
    expect(records.map(({ level, service, component, message }) => ({ level, service, component, message }))).toEqual(
      sentences.map((message) => ({ level: "info", message })),
    );
  }
});

test("says that it is unsure of a first word that may be a level", () => {
  const log = ["Error rate is low", "Errors are few"].map((sentence) => `${TIMES[0]} ${sentence}`).join("\n");
  expect(read(log).map(({ uncertainPart }) => uncertainPart)).toEqual(["level", undefined]);
});

test("takes the level from a column far into the line, and leaves the line whole", () => {
  const lines = ["error", "info"].map((level) => `10:30:45.123 a=1 b=2 c=3 d=4 e=5 f=6 [${level}] m`);
  expect(read(lines.join("\n"))).toMatchObject([
    { level: "error", message: lines[0] },
    { level: "info", message: lines[1] },
  ]);
});

test("takes the level of a label, and leaves the label in its sentence", () => {
  expect(read(`${TIMES[0]} Warning: little room`)).toMatchObject([{ level: "warn", message: "Warning: little room" }]);
});

test("takes an error's line for an error, after a time too", () => {
  expect(read(`${TIMES[0]} TypeError: no shelf`)).toMatchObject([{ level: "error", message: "TypeError: no shelf" }]);
});

test("keeps the words of a message together that logfmt has not quoted", () => {
  expect(read('note="msg=a b" msg=the shelf is full, again n=1')).toMatchObject([
    { message: "the shelf is full, again", attributes: { note: "msg=a b", n: 1 } },
  ]);
});

test("finds the level of a single line after a process id, or in brackets after a word", () => {
  expect(read(`${TIMES[0]} 71 ERROR books.db [r1] m`)).toMatchObject([
    { level: "error", attributes: { "process.pid": 71 } },
  ]);
  expect(read(`${TIMES[0]} books [ERROR] m`)).toMatchObject([{ level: "error", message: "books [ERROR] m" }]);
});

test.each([
  ["Done - took 3 s", "books.yaml: not found", "ready"],
  ["Done - took 3 s", "retry: 2 of 3"],
  ["Done - took 3 s", "Late - trying again"],
  ["stopped: no room", "waiting: 3 s"],
])("takes no name from messages that do not all have one alike: %s, %s", (...messages) => {
  const records = read(messages.map((message) => `${TIMES[0]} INFO ${message}`).join("\n"));
  expect(records.map(({ message }) => message)).toEqual(messages);
});

test("treats a word as a field where all lines have that field", () => {
  expect(read(`${TIMES[0]} shelf info books: ready\n${TIMES[0]} shelf error books: no room`)).toMatchObject([
    { level: "info", component: "shelf", message: "books: ready" },
    { level: "error", component: "shelf", message: "books: no room" },
  ]);
});

test("takes a capitalised level, and a word for a logger, where those recur", () => {
  const log = ["Info", "Info", "Error", "Info"].map((level) => `${TIMES[0]} ${level} books ran`).join("\n");
  expect(read(log)[2]).toMatchObject({ level: "error", message: "books ran" });
  const line = `${TIMES[0]} INFO Shelf - ready`;
  expect(read(`${line}\n${line}`)[0]).toMatchObject({ component: "Shelf", message: "ready" });
});

test("does not mistake a time that a sentence mentions for the record's", () => {
  const message = "The lease ends at 2031-05-06 10:00:00 sharp";
  expect(read(`starting\n${message}`)[1]).toMatchObject({ format: "text", timestamp: undefined, message });
});

const word = fc.oneof(
  fc.constantFrom(
    "error",
    "Error",
    "ERROR",
    "Alert",
    "info",
    "WARN",
    "HTTP",
    "config",
    "failed",
    "kernel",
    "a.b.Shelf",
  ),
  fc.stringMatching(/^[a-z]{3,8}$/),
  fc.stringMatching(/^[A-Z][a-z]{2,6}$/),
  fc.stringMatching(/^[a-z]{2,4}[-._]?[1-9]$/),
  fc.integer({ min: 1, max: 2000 }).map(String),
);
const dressed = fc
  .tuple(
    word,
    fc.constantFrom("W", "W", "W", "W", "W:", "[W]", "W -", "W |", "(W)", "W,", "W[7]:", "<W>", "W\t", "W=1"),
  )
  .map(([text, dress]) => dress.replace("W", text));
const sentence = fc.array(dressed, { minLength: 1, maxLength: 7 }).map((words) => words.join(" "));
const wordsOf = (text) => text.match(/[A-Za-z0-9]+/g) ?? [];

test("loses no word of a plain line from its record", () => {
  const time = fc.constantFrom(...TIMES, "10:30:45.123", "");
  // Format detection relies on lines that start alike.
  const log = fc.tuple(time, fc.oneof(fc.constant(""), sentence), fc.array(sentence, { minLength: 1, maxLength: 4 }));
  fc.assert(
    fc.property(log, ([stamp, shared, endings]) => {
      // "api-1 |" with nothing after it is how Compose prints a blank line.
      const lines = endings.map((ending) => `${shared} ${ending}`.trim().replace(/\|$/, "| end"));
      const records = read(lines.map((line) => `${stamp} ${line}`.trim()).join("\n"));
      const stored = records.map(({ message, service, component, attributes }) =>
        [message, service, component, ...Object.entries(attributes).flat()].join(" "),
      );
      const kept = wordsOf(stored.join(" "));
      const levels = records.map(({ level }) => level);
      for (const each of wordsOf(lines.join(" "))) {
        // A word that is nowhere else must have become the level of a record.
        const [holder, index] = kept.includes(each)
          ? [kept, kept.indexOf(each)]
          : [levels, levels.indexOf(levelOfWord(each))];
        expect(index, `"${each}" is lost`).not.toBe(-1);
        holder.splice(index, 1);
      }
    }),
    { numRuns: 600 },
  );
});

test("a name with a digit and a word with a colon, after a time in UTC, are not a syslog header", () => {
  const messages = ["worker-1 status: idle", "worker-1 status: busy", "worker-1 queue: 3"];
  const records = read(messages.map((message) => `2026-03-04T10:15:30.120Z ${message}\n`).join(""));
  expect(records.map(({ message }) => message)).toEqual(messages);
});
