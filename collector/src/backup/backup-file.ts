// A backup is one gzip stream of JSON Lines, so `zcat` can read it with no Logferry at hand:
//
//   ["logferry backup", {"version": 1, …}]
//   ["table", "logferry_tokens"]
//   {"id": …}                                   a line for each row, and so on for each table
//   ["end", {"sha256": "…"}]                    the hash of all the lines before
import { createHash } from "node:crypto";
import { createReadStream, statSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";
import { createGunzip } from "node:zlib";
import { messageOf } from "@logferry/logging/internal";

/** The version of the format. Increase it when an older Logferry would misread a new file. */
export const FORMAT_VERSION = 1;

const FIRST_BYTES = '["logferry backup",';
const LAST_LINE_BYTES = lastLine("0".repeat(64)).length;
const CHUNK_BYTES = 256 * 1024;

/** The first line of a backup. */
export interface Header {
  readonly version: number;
  readonly created_at: string;
  /** The version of Logferry that wrote it. */
  readonly logferry: string;
  /** The last migration of the database that it was taken from. */
  readonly schema: number;
}

/** Some rows of one table, each a JSON object as text. */
export interface Rows {
  readonly table: string;
  readonly lines: readonly string[];
}

/** A file that has been read to its end, and is undamaged. */
export interface Verified {
  readonly header: Header;
  readonly checksum: string;
  /** Before compression. */
  readonly bytes: number;
}

/** Formats the first line of a backup. */
export function headerLine(header: Header): string {
  return `${FIRST_BYTES}${JSON.stringify(header)}]\n`;
}

/** The line that comes before a table's rows. */
export function tableLine(table: string): string {
  return `${JSON.stringify(["table", table])}\n`;
}

/** Passes the lines of a backup on, and ends them with their checksum. */
export async function* withChecksum(content: AsyncIterable<Buffer | string>): AsyncGenerator<Buffer | string> {
  const hash = createHash("sha256");
  for await (const chunk of content) {
    hash.update(chunk);
    yield chunk;
  }
  yield lastLine(hash.digest("hex"));
}

/** Reads a whole backup, and throws unless it is one, of a known version, and undamaged. */
export async function verifyBackup(path: string, onBytes: (bytes: number) => void): Promise<Verified> {
  if (path === "-" || statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
    throw new Error(
      `${path} is not an ordinary file. A backup is checked before it is loaded, so save it to a file first.`,
    );
  }
  const content = contentOf(path);
  let header: Header | undefined;
  let bytes = 0;
  for (let next = await content.next(); ; next = await content.next()) {
    if (next.done) {
      if (!header) throw notABackup(path);
      return { header, checksum: next.value, bytes };
    }
    header ??= headerOf(path, next.value);
    bytes += next.value.length;
    onBytes(bytes);
  }
}

/** The rows of a backup, a few at a time. Throws at the end if the checksum no longer matches. */
export async function* readRows(path: string, onBytes: (bytes: number) => void): AsyncGenerator<Rows> {
  const decoder = new StringDecoder("utf8");
  let table = "";
  let unfinished = "";
  let bytes = 0;
  for await (const chunk of contentOf(path)) {
    const whole = (unfinished + decoder.write(chunk)).split("\n");
    unfinished = whole.pop() ?? "";
    let lines: string[] = [];
    for (const line of whole) {
      if (line.startsWith("{")) {
        lines.push(line);
        continue;
      }
      if (lines.length > 0) yield { table, lines };
      lines = [];
      const [mark, name] = JSON.parse(line);
      if (mark === "table") table = name;
    }
    if (lines.length > 0) yield { table, lines };
    bytes += chunk.length;
    onBytes(bytes);
  }
}

/** Yields all of a backup but its last line. Returns the checksum after verifying it. */
async function* contentOf(path: string): AsyncGenerator<Buffer, string> {
  const file = createReadStream(path, { highWaterMark: CHUNK_BYTES });
  const unpacked = createGunzip({ chunkSize: CHUNK_BYTES });
  file.on("error", (error) => unpacked.destroy(error)).pipe(unpacked);
  const hash = createHash("sha256");
  let held = Buffer.alloc(0);
  let hasBegun = false;
  try {
    for await (const chunk of unpacked) {
      const all = Buffer.concat([held, chunk]);
      const content = all.subarray(0, Math.max(all.length - LAST_LINE_BYTES, 0));
      held = all.subarray(content.length);
      hasBegun = true;
      hash.update(content);
      if (content.length > 0) yield content;
    }
  } catch (cause) {
    const { code = "" } = cause as NodeJS.ErrnoException;
    if (!code.startsWith("Z_")) throw new Error(`Cannot read ${path}: ${messageOf(cause)}.`, { cause });
    if (!hasBegun && messageOf(cause) === "incorrect header check") throw notABackup(path);
    throw damaged(path, code === "Z_BUF_ERROR" ? "it ends too early" : messageOf(cause));
  } finally {
    file.destroy();
  }
  const checksum = hash.digest("hex");
  if (held.toString() !== lastLine(checksum)) throw damaged(path, "its checksum is missing or does not match");
  return checksum;
}

function headerOf(path: string, firstChunk: Buffer): Header {
  const [line = ""] = firstChunk.toString().split("\n", 1);
  if (!line.startsWith(FIRST_BYTES)) throw notABackup(path);
  let header: Header;
  try {
    header = JSON.parse(line)[1];
  } catch {
    throw damaged(path, "its first line cannot be read");
  }
  if (header.version <= FORMAT_VERSION) return header;
  throw tooNew(path, header);
}

/** The error for a backup that this Logferry might misread. */
export function tooNew(path: string, { logferry }: Header): Error {
  return new Error(`${path} was written by a newer Logferry (${logferry}). Upgrade Logferry to restore it.`);
}

function lastLine(sha256: string): string {
  return `${JSON.stringify(["end", { sha256 }])}\n`;
}

function notABackup(path: string): Error {
  return new Error(`${path} is not a file that "logferry backup" wrote.`);
}

function damaged(path: string, why: string): Error {
  return new Error(`${path} is damaged: ${why}. Use another backup.`);
}
