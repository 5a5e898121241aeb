import { expect, test } from "vitest";
import { read } from "../../../../test/support/ship.js";

const timestamp = "2024-03-15T10:30:45.000Z";
const RECORDS = [
  { timestamp, level: "warn", message: 'late, "very"' },
  { timestamp, level: "error", message: "no room" },
];
const rows = (time, delimiter = ",") =>
  [`${time},warn,"late, ""very"""`, `${time},error,no room`]
    .map((row) => row.replace(/,(?! )/g, delimiter))
    .join("\r\n");
const plain = `timestamp,level,message\r\n${rows(timestamp)}\r\n`;

test.each([
  ["commas", plain],
  ["a byte-order mark", `\ufeff${plain}`],
  ["semicolons, and Excel's first line", `sep=;\r\nTime;Level;Message\r\n${rows("15.03.2024 10:30:45", ";")}`],
  ["tabs in UTF-16", Buffer.from(`\ufeffTime\tLevel\tMessage\r\n${rows("3/15/2024 10:30:45 AM", "\t")}`, "utf16le")],
  ["bars", `time|level|message\n${rows(timestamp, "|")}`],
  ["every cell in quotes", plain.replace(/timestamp|level|message|2024[^,]+|warn|error|no room/g, '"$&"')],
  ["spaces after the commas", plain.replace(/,(?! )/g, ", ")],
  ["empty columns and rows", `${plain.replaceAll("\r\n", ",,\r\n")},,,,\r\n`],
  ["lines that end in CR", plain.replaceAll("\r\n", "\r")],
  ["a column each for the date and the time", `Date,Time,Level,Message\n${rows("2024-03-15,10:30:45")}`],
  ["a spreadsheet's count of days", `Time,Level,Message\n${rows("45366.4380208333")}`],
  ["Unix timestamps", `ts,severity,msg\n${rows("1710498645000")}`],
  ["names in another language", `Datum;Uhrzeit;Stufe;Meldung\n${rows("15.03.2024,10:30:45", ";")}`],
  ["its header repeated", plain.replace("\r\n2024-03-15T10:30:45.000Z,error", "\r\ntimestamp,level,message$&")],
  ["a message after the last name, as Windows writes it", `Date and Time,Level\n${rows("3/15/2024 10:30:45 AM")}`],
  [
    "PowerShell's first line",
    `#TYPE System.Diagnostics.EventLogEntry\nTimeGenerated,EntryType,Message\n${rows(timestamp)}`,
  ],
])("reads a table with %s", (_form, content) => {
  expect(read(content)).toMatchObject(RECORDS);
});

test("keeps a title above the header, and a total below the rows, as text", () => {
  expect(read(`Shelves, March\n\n${plain}2 rows\n`)).toMatchObject([
    { format: "text", message: "Shelves, March" },
    ...RECORDS,
    { format: "text", message: "2 rows" },
  ]);
});

test("makes attributes of the other columns, and reads a cell over several lines", () => {
  const table = `time,app,message,n,zip,user_id,,n\n${timestamp},books,"a\n\n2024-03-15T10:30:45: b",7,007,12,x,8`;
  expect(read(table)).toMatchObject([
    {
      service: "books",
      message: "a\n\n2024-03-15T10:30:45: b",
      attributes: { n: 7, zip: "007", user_id: "12", "column 7": "x", "n 8": 8 },
    },
  ]);
});

test("keeps the delimiters in a message that has no quotes", () => {
  expect(read(`time,message\n${timestamp},a, b,c`)).toMatchObject([{ message: "a, b,c" }]);
});

test("does not let a quote without an end swallow the rows after it", () => {
  const table = `time\tmessage\n${timestamp}\t"a\n${timestamp}\tb\n${timestamp}\tc "d" e\n`;
  expect(read(table).map(({ message }) => message)).toEqual(['"a', "b", 'c "d" e']);
});

test("keeps the whole row where no column is the message", () => {
  expect(read(`shelf,at,state\n7,${timestamp},full`)).toMatchObject([
    { timestamp, message: `7,${timestamp},full`, uncertainPart: "message", attributes: { shelf: 7, state: "full" } },
  ]);
});

test("takes the only column of sentences for the message", () => {
  expect(read(`shelf,at,remark\n7,${timestamp},it is full`)).toMatchObject([{ timestamp, message: "it is full" }]);
});

test("reads a small number as a syslog level", () => {
  expect(read(`time,severity,message\n${timestamp},3,m`)).toMatchObject([{ level: "error" }]);
});

test("says when a spreadsheet has rounded the time away", () => {
  expect(read("timestamp,level,message\n1.7105E+12,warn,m")).toMatchObject([
    { timestamp: undefined, uncertainPart: "time", attributes: { timestamp: "1.7105E+12" } },
  ]);
});

test("reads the lines in an export that has no column for their levels", () => {
  expect(read('timestamp,message\n1710498645000,"{""level"":50,""msg"":""m""}"')).toMatchObject([
    { timestamp, level: "error", message: "m" },
  ]);
});

test("reads W3C in UTC, by the latest of its #Fields", () => {
  const log = [
    "#Software: A server",
    "#Fields: date time cs-method cs-uri-stem cs-uri-query sc-status",
    "2024-03-15 10:30:45 GET /a - 200",
    "#Fields: date time sc-status cs-uri-stem c-ip",
    "2024-03-15\t10:30:45\t503\t/b\t10.0.0.1",
  ].join("\r\n");
  expect(read(log, { tz: "Asia/Tokyo" })).toMatchObject([
    { timestamp, level: "info", message: "GET /a 200" },
    { timestamp, level: "error", message: "/b 503", attributes: { "c-ip": "10.0.0.1" } },
  ]);
});

test("reads W3C's local times in the given zone", () => {
  const log = "#Fields: date-local time-local cs-uri-stem sc-status\n2024-03-15 19:30:45 /a 200";
  expect(read(log, { tz: "Asia/Tokyo" })).toMatchObject([{ timestamp }]);
});

test("does not mistake sentences with commas for a table", () => {
  const sentences = ["Starting, please wait", "Loaded a, b and c", "Time is short, message sent"];
  expect(read(sentences.join("\n")).map(({ message }) => message)).toEqual(sentences);
});

test("knows a column of levels in another language", () => {
  const table = "Niveau;Date;Message\nErreur;15/03/2024 10:30:45;m\nAvertissement;15/03/2024 10:30:46;m";
  expect(read(table).map(({ level }) => level)).toEqual(["error", "warn"]);
});

test("knows a column of levels that are letters", () => {
  expect(read("ts,sev,msg\n1710498645,E,m")).toMatchObject([{ level: "error", message: "m" }]);
});
