import { describe, expect, test } from "vitest";
import { read } from "../../../test/support/ship.js";

const second = "2024-03-15T10:30:45.000Z";
const timesOf = (log, flags) => read(log, flags).map(({ timestamp }) => timestamp);

describe("a zone's name", () => {
  test.each([
    "2024-03-15 11:30:45 CET",
    "2024-03-15 03:30:45 PDT",
    "2024-03-15 07:30:45 -03",
    "2024-03-15 21:00:45 ACDT",
    "2024-03-15 11:30:45 +0100 CET",
    "15-Mar-2024 19:30:45 Asia/Tokyo",
    "2024-03-15T11:30:45+01:00[Europe/Berlin]",
    "Fri Mar 15 06:30:45 EDT 2024",
    "Mar 15, 2024 6:30:45 AM EDT",
  ])("counts in %s, whatever --tz says", (time) => {
    const log = `${time} WARN m\n[${time}] WARN m\n{"time":"${time}","level":"warn","msg":"m"}`;
    const record = { timestamp: second, level: "warn", message: "m" };
    expect(read(log, { tz: "America/Lima" })).toMatchObject([record, record, record]);
  });

  test.each([
    ["04:30:45 CST", "America/Chicago"],
    ["18:30:45 CST", "Asia/Shanghai"],
    ["16:00:45 IST", "Asia/Kolkata"],
    ["11:30:45 IST", "Europe/Dublin"],
    ["12:30:45 IST", "Asia/Jerusalem"],
    ["18:30:45 PST", "Asia/Manila"],
  ])("is resolved in %s by --tz %s", (time, tz) => {
    expect(timesOf(`2024-03-15 ${time} INFO m`, { tz })).toEqual([second]);
  });

  test("stops the file where it is ambiguous, with its name and the flag", () => {
    expect(() => read("x\n2024-03-15 10:30:45 CST [7] LOG:  m")).toThrow(
      /^Line 2: The zone CST .*Asia\/Shanghai.*--tz/,
    );
  });

  test("is reported when it is unknown", () => {
    expect(read("2024-03-15 10:30:45 QQT [7] LOG:  m")).toMatchObject([
      { uncertainPart: "time", attributes: { "log.time": "2024-03-15 10:30:45 QQT" } },
    ]);
  });

  test.each([
    "WEST wing is shut",
    "CAT food is out",
    "-12 books are missing",
    "Z axis is set",
    "am-1 is up",
    "z-index is set",
    "pm.js ran",
  ])("is not found in: %s", (message) => {
    expect(read(`2024-03-15 10:30:45 ${message}`)).toMatchObject([{ timestamp: second, message }]);
  });
});

test.each([
  ["20240315103045", second],
  ["20240315103045123", "2024-03-15T10:30:45.123Z"],
  ["240315 103045", second],
  ["20240315-10:30:5:12", "2024-03-15T10:30:05.012Z"],
  ["2024-03-15-10.30.45.000001", "2024-03-15T10:30:45.000001Z"],
  ["2024-03-15_10-30-45", second],
  ["15-Mar-24 10:30:45", second],
  ["2024 Mar 15 10:30:45", second],
  ["15MAR2024:10:30:45", second],
  ["2024-03-15T103045Z", second],
  ["2024-03-15 12:30:45 GMT+2", second],
  ["[2024-03-15 07:00:45 UTC-3:30]", second],
  ["Mar 15, 2024 @ 10:30:45.000", second],
])("reads the compact time %s", (time, timestamp) => {
  expect(read(`${time} WARN m`)).toMatchObject([{ timestamp, level: "warn", message: "m" }]);
});

test.each([
  "03-15 10:30:45",
  "15/03 10:30:45",
  "[03.15 10:30:45]",
  "15 Mar 10:30:45",
  "Mar-15 10:30:45",
  "0315 10:30:45",
])("puts the yearless %s in the latest year in which it has come", (time) => {
  const [timestamp] = timesOf(`${time} WARN m`);
  expect(timestamp).toMatch(/-03-15T10:30:45.000Z$/);
  expect((Date.now() - Date.parse(timestamp)) / 86_400_000).toSatisfy((days) => days > -1 && days < 366);
});

describe("a Unix timestamp", () => {
  test.each(["h1 COUNT Mar 15 03:00:00 m", "books|COUNT|m", "books,COUNT000,m", "7 node-1 unix.hw COUNT m"])(
    "is the time where it has a column, as in %s",
    (line) => {
      const log = [1710498645, 1710498646].map((count) => line.replace("COUNT", count)).join("\n");
      expect(timesOf(log)).toEqual([second, "2024-03-15T10:30:46.000Z"]);
    },
  );

  test("is not found in a sentence", () => {
    expect(timesOf("order 1710498645 sent\norder 1710498646 sent")).toEqual([undefined, undefined]);
    expect(read("copying\n1710498645 bytes written")[1]).toMatchObject({ message: "1710498645 bytes written" });
  });
});

describe("the order of day and month", () => {
  const daysOf = (dates, flags) =>
    timesOf(dates.map((date) => `${date} 10:30:45 INFO m\n`).join(""), flags).map((time) => time.slice(0, 10));

  test.each([
    [["01/03/2024", "15/03/2024"], "2024-03-01"],
    [["01/03/2024", "01/15/2024"], "2024-01-03"],
    [["01/03/24", "01/15/24"], "2024-01-03"],
    [["14/03/24", "15/03/24"], "2024-03-14"],
    [["24/03/14", "24/03/15"], "2024-03-14"],
  ])("is taken from the other lines of %j", (dates, first) => {
    expect(daysOf(dates)[0]).toBe(first);
  });

  test("is taken from a line far beyond those that show the format", () => {
    expect(daysOf([...Array(3000).fill("01/03/2024"), "15/03/2024"])[0]).toBe("2024-03-01");
  });

  test.each([[["01/03/2024", "02/03/2024"]], [["15/03/2024", "03/15/2024", "01/03/2024"]]])(
    "is not guessed in %j",
    (dates) => {
      expect(() => daysOf(dates)).toThrow(/01\/03\/2024 does not show the order.*--time-format/);
    },
  );

  test("is taken from --time-format, also for another format", () => {
    const log = "[Nest] 7  - 01/03/2024, 10:30:45 AM     LOG m";
    expect(timesOf(log, { timeFormat: "%d/%m/%Y %H:%M:%S" })).toEqual(["2024-03-01T10:30:45.000Z"]);
  });
});
